10 dim a(499)
20 dim a(499),b(12)
