#twice 2@*;
3 twice;
