-- Adds up the Collatz steps of the numbers from 250 down: warm, but over too soon to be hot.
local function steps(n)
  local count = 0
  while n ~= 1 do
    n = n % 2 == 1 and 3 * n + 1 or n / 2
    count = count + 1
  end
  return count
end

local total = 0
for n = 250, 1, -1 do
  total = total + steps(n)
end
print(total)
