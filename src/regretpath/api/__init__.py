"""The public functions, one to a file, with their results and the text that reports them."""
