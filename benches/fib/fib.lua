-- The Nth Fibonacci number, by the doubly recursive definition.
local N = 41

local function fib(n)
  if n < 2 then
    return n
  end
  return fib(n - 1) + fib(n - 2)
end

print(fib(N))
