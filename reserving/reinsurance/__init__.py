"""Loss laws, treaties, prices and programmes."""
