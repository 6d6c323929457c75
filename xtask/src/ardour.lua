-- Run by `cargo xtask ardour`. On each track, Ardour's sine generator feeds Descant 440 Hz.
local folder = arg[1]

local function control(insert, name)
  local plugin = insert:plugin(0)
  for index = 0, plugin:parameter_count() - 1 do
    local port = plugin:nth_parameter(index, false)
    if plugin:parameter_label(port) == name then return index end
  end
  error("no parameter " .. name)
end

local function set(insert, name, value)
  assert(ARDOUR.LuaAPI.set_processor_param(insert, control(insert, name), value))
end

local function expect_latency(insert, samples)
  for _ = 1, 50 do
    if insert:signal_latency() == samples then return end
    ARDOUR.LuaAPI.usleep(100000)
  end
  error("the latency is " .. insert:signal_latency() .. ", not " .. samples)
end

local function new_track(name, channels)
  local order, mode = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal
  return Session:new_audio_track(channels, channels, nil, 1, name, order, mode, true):front()
end

-- Records what each named track puts out, on a new track called "<stage>-<name>".
local function record(stage, names)
  local takes = {}
  for _, name in ipairs(names) do
    local take, output = new_track(stage .. "-" .. name, 1), Session:route_by_name(name):output()
    take:input():disconnect_all(nil)
    take:input():audio(0):connect(output:audio(math.min(output:n_ports():n_audio(), 12) - 1):name())
    take:rec_enable_control():set_value(1, PBD.GroupControlDisposition.NoGroup)
    takes[#takes + 1] = take
  end
  ARDOUR.LuaAPI.usleep(500000)
  Session:maybe_enable_record(false)
  Session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
  ARDOUR.LuaAPI.usleep(2000000)
  Session:request_stop(false, true, ARDOUR.TransportRequestSource.TRS_UI)
  ARDOUR.LuaAPI.usleep(1000000)
  for _, take in ipairs(takes) do
    take:rec_enable_control():set_value(0, PBD.GroupControlDisposition.NoGroup)
  end
end

AudioEngine:set_backend("None (Dummy)", "", "")

assert(create_session(folder, "check", 48000), "cannot make a session")
local names = { "mono", "stereo", "buses" }
local function insert_on(name) return Session:route_by_name(name):nth_plugin(1):to_insert() end

for number, name in ipairs(names) do
  local track = new_track(name, math.min(number, 2))
  -- A strict track, as Ardour makes by default, keeps its own channels. A flexible one gets every output.
  track:set_strict_io(name ~= "buses")
  track:monitoring_control():set_value(ARDOUR.MonitorChoice.MonitorInput, PBD.GroupControlDisposition.NoGroup)
  local plugin = ARDOUR.LuaAPI.new_plugin(Session, "Descant", ARDOUR.PluginType.VST3, "")
  assert(not plugin:isnil(), "Ardour did not find Descant")
  local sine = ARDOUR.LuaAPI.new_luaproc(Session, "SinGen")
  assert(track:add_processor_by_index(sine, 0, nil, true) == 0)
  assert(ARDOUR.LuaAPI.set_processor_param(sine, 0, 440))
  assert(track:add_processor_by_index(plugin, 1, nil, true) == 0)
  expect_latency(insert_on(name), 1024)
  if name == "buses" then
    -- Voice 4 sings an octave down, and its own output is the one that is recorded.
    assert(track:output():n_ports():n_audio() == 20, "the outputs were not added")
    set(insert_on(name), "Voice 4 On", 1)
    -- Ardour's surround panner would move the channels round.
    track:panner_shell():set_bypassed(true)
  else
    set(insert_on(name), "Transpose", -12)
  end
end
record("studio", names)

for _, name in ipairs(names) do
  set(insert_on(name), "Mode", 1)
  expect_latency(insert_on(name), 192)
end
record("live", names)

Session:save_state("", false, false, false, false, false)
close_session()
collectgarbage()
assert(load_session(folder, "check"), "cannot reload the session")
for _, name in ipairs(names) do expect_latency(insert_on(name), 192) end
record("reloaded", names)
Session:save_state("", false, false, false, false, false)
close_session()
io.open(folder .. "/finished", "w"):close()
