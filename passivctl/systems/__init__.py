"""Linear systems as the searches and the pictures see them, in each representation."""
