1 leaves +!
