909520944 32800@w       0065 . 10 .
# The store changes a number later in the same straight run.
