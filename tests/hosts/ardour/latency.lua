ardour { ["type"] = "dsp", name = "Latency", description = "A delay that reports itself, as a limiter's does" }

local DELAY = 3000
local line, place = {}, 1

function dsp_ioconfig() return { { audio_in = 1, audio_out = 1 } } end
function dsp_latency() return DELAY end
function dsp_init() for index = 1, DELAY do line[index] = 0 end end

function dsp_run(inputs, outputs, length)
  local input, output = inputs[1]:array(), outputs[1]:array()
  for index = 1, length do
    output[index], line[place] = line[place], input[index]
    place = place % DELAY + 1
  end
end
