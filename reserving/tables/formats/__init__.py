"""Each module here reads one kind of file as a grid."""
