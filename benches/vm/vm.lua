-- A Brainfuck interpreter. Its program reads INPUT, then writes how many divisors each number
-- from INPUT down to 1 has. What it writes goes into the checksum.
local band = require("bit").band
local byte = string.byte

local INPUT = 230

local program = ",[[->+>>>+<<<<]>>>>[-<<<<+>>>>]<<<[<[->>>+>+<<<<]>>>>[-<<<<+>>>>]"
  .. "<[->>>+<[>-]>[-<<<<<[->>>+>+<<<<]>>>[-<<<+>>>]>>>]<<-<<]"
  .. ">>>+<[>-]>[-<<<<+>>>>>]<<[-]<<<<-]>.[-]<<-]"
local RIGHT, LEFT, PLUS, MINUS, OPEN, CLOSE, WRITE, READ = byte("><+-[].,", 1, 8)
local partner, tape = {}, {}
for i = 0, 29999 do
  tape[i] = 0
end

local function match_brackets()
  local open = {}
  for pc = 1, #program do
    if byte(program, pc) == OPEN then
      open[#open + 1] = pc
    elseif byte(program, pc) == CLOSE then
      partner[pc] = table.remove(open)
      partner[partner[pc]] = pc
    end
  end
end

local function run()
  local pc, head, checksum = 1, 0, 0
  while pc <= #program do
    local op = byte(program, pc)
    if op == RIGHT then
      head = head + 1
    elseif op == LEFT then
      head = head - 1
    elseif op == PLUS then
      tape[head] = band(tape[head] + 1, 255)
    elseif op == MINUS then
      tape[head] = band(tape[head] - 1, 255)
    elseif op == OPEN then
      if tape[head] == 0 then pc = partner[pc] end
    elseif op == CLOSE then
      if tape[head] ~= 0 then pc = partner[pc] end
    elseif op == WRITE then
      checksum = band(checksum * 31 + tape[head], 65535)
    elseif op == READ then
      tape[head] = INPUT
    end
    pc = pc + 1
  end
  return checksum
end

match_brackets()
print(run())
