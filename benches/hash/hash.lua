-- Counts random keys in a hash table with linear probing, then looks others up, ROUNDS times.
local bit = require("bit")
local band, rshift = bit.band, bit.rshift

local ROUNDS = 200
local SLOTS = 65536
local INSERTS = 45000
local LOOKUPS = 90000

local keys, counts = {}, {}
local seed = 1

-- From 1 to 262144: 0 marks an empty slot.
local function random_key()
  seed = band(seed * 69069 + 1, 2147483647)
  return rshift(seed, 13) + 1
end

-- The slot that holds the key, or the empty one where it belongs.
local function find(key)
  local slot = rshift(band(key * 1327217885, 2147483647), 15)
  while keys[slot] ~= 0 and keys[slot] ~= key do
    slot = band(slot + 1, SLOTS - 1)
  end
  return slot
end

local checksum = 0
for _ = 1, ROUNDS do
  for i = 0, SLOTS - 1 do
    keys[i], counts[i] = 0, 0
  end
  for _ = 1, INSERTS do
    local key = random_key()
    local slot = find(key)
    keys[slot] = key
    counts[slot] = counts[slot] + 1
  end
  for _ = 1, LOOKUPS do
    checksum = band(checksum * 31 + counts[find(random_key())], 65535)
  end
end
print(checksum)
