-- Multiplies ROUNDS pairs of N by N matrices, stored by rows.
local band = require("bit").band

local ROUNDS = 600
local N = 100

local a, b, c = {}, {}, {}

local function fill(round)
  for i = 0, N - 1 do
    for j = 0, N - 1 do
      a[i * N + j] = (i * j + round) % 19
      b[i * N + j] = (i + 3 * j + round) % 17
    end
  end
end

local function multiply()
  for i = 0, N - 1 do
    for j = 0, N - 1 do
      local sum = 0
      for k = 0, N - 1 do
        sum = sum + a[i * N + k] * b[k * N + j]
      end
      c[i * N + j] = sum
    end
  end
end

local checksum = 0
for round = 0, ROUNDS - 1 do
  fill(round)
  multiply()
  for i = 0, N * N - 1 do
    checksum = band(checksum * 31 + c[i], 65535)
  end
end
print(checksum)
