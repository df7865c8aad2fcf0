-- Generates LENGTH bytes of names, numbers, strings, operators and comments, then splits them
-- into tokens ROUNDS times. Prints the number of tokens and a checksum of their values.
local bit = require("bit")
local band, rshift = bit.band, bit.rshift

local ROUNDS = 130
local LENGTH = 1000000

local NEWLINE, SPACE, QUOTE, HASH, PAREN, ZERO, NINE, A, Z = string.byte('\n "#(09az', 1, 9)
local text, length = {}, 0
local seed = 1
local tokens, checksum = 0, 0

-- From 0 to n - 1.
local function below(n)
  seed = band(seed * 69069 + 1, 2147483647)
  return rshift(seed, 16) % n
end

local function put(c)
  text[length] = c
  length = length + 1
end

-- From 1 to `most` characters, each one of the `choices` that start at `first`.
local function put_run(most, first, choices)
  for _ = 1, below(most) + 1 do
    put(first + below(choices))
  end
end

local function generate()
  while length < LENGTH do
    local kind = below(16)
    if kind < 7 then
      put_run(10, A, 26)
    elseif kind < 10 then
      put_run(4, ZERO, 10)
    elseif kind < 14 then
      put_run(2, PAREN, 8)
    elseif kind == 14 then
      put(QUOTE)
      put_run(20, HASH, 90)
      put(QUOTE)
    else
      put(HASH)
      put_run(40, SPACE, 95)
      put(NEWLINE)
    end
    if below(4) ~= 0 then
      put(SPACE)
    end
  end
  put(0)
end

local function is_letter(c)
  return c >= A and c <= Z
end

local function is_digit(c)
  return c >= ZERO and c <= NINE
end

local function token(kind, value)
  tokens = tokens + 1
  checksum = band(checksum * 31 + value * 4 + kind, 65535)
end

local function scan()
  local at = 0
  while text[at] ~= 0 do
    local c, value = text[at], 0
    if c <= SPACE then
      at = at + 1
    elseif is_letter(c) then
      while is_letter(text[at]) or is_digit(text[at]) do
        value = band(value * 33 + text[at], 65535)
        at = at + 1
      end
      token(0, value)
    elseif is_digit(c) then
      while is_digit(text[at]) do
        value = band(value * 10 + text[at] - ZERO, 65535)
        at = at + 1
      end
      token(1, value)
    elseif c == QUOTE then
      at = at + 1
      while text[at] ~= QUOTE do
        value, at = value + 1, at + 1
      end
      at = at + 1
      token(2, value)
    elseif c == HASH then
      while text[at] ~= NEWLINE do
        at = at + 1
      end
    else
      at = at + 1
      token(3, c)
    end
  end
end

generate()
for _ = 1, ROUNDS do
  scan()
end
print(tokens)
print(checksum)
