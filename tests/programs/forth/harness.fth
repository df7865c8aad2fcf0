\ The harness that other people's tests run under can tell a failure.
include include/tester.fth
t{ 1 2 -> 1 2 }t
t{ 1 2 -> 1 3 }t
t{ 1 2 -> 2 }t
t{ -> 1 }t
report depth . cr
