"""A reader for each kind of file, made of the steps in the other folders."""
