-- Counts the primes below LIMIT with the sieve of Eratosthenes, ROUNDS times.
local band = require("bit").band

local ROUNDS = 13000
local LIMIT = 16000

local composite = {}

local function count_primes()
  for i = 0, LIMIT - 1 do
    composite[i] = false
  end
  local count = 0
  for i = 2, LIMIT - 1 do
    if not composite[i] then
      count = count + 1
      for j = i + i, LIMIT - 1, i do
        composite[j] = true
      end
    end
  end
  return count
end

local checksum = 0
for round = 0, ROUNDS - 1 do
  checksum = band(checksum * 31 + count_primes() + round, 65535)
end
print(checksum)
