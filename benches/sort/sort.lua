-- Sorts ROUNDS arrays of N random numbers with quicksort.
local bit = require("bit")
local band, rshift = bit.band, bit.rshift

local ROUNDS = 500
local N = 10000

local items = {}
local seed = 1

-- From 0 to 16383.
local function next_random()
  seed = band(seed * 25173 + 13849, 65535)
  return rshift(seed, 2)
end

local function quicksort(low, high)
  local pivot = items[rshift(low + high, 1)]
  local i, j = low, high
  while i <= j do
    while items[i] < pivot do
      i = i + 1
    end
    while items[j] > pivot do
      j = j - 1
    end
    if i <= j then
      items[i], items[j] = items[j], items[i]
      i, j = i + 1, j - 1
    end
  end
  if low < j then
    quicksort(low, j)
  end
  if i < high then
    quicksort(i, high)
  end
end

local checksum = 0
for _ = 1, ROUNDS do
  for i = 0, N - 1 do
    items[i] = next_random()
  end
  quicksort(0, N - 1)
  for i = 0, N - 1 do
    checksum = band(checksum * 31 + items[i], 65535)
  end
end
print(checksum)
