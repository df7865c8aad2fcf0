\ Tests in the form `{ code -> results }`, in hexadecimal, as with Gforth's file of this name.

require test/ttester.fs
synonym { t{
synonym } }t
hex
