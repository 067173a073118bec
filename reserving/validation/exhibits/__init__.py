"""What a validation and a back-test show, made from the stored result alone."""
