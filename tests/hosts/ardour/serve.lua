-- Runs inside Ardour. Each call of the function returned here answers one request from driver.py.
local folder = os.getenv("DESCANT_MAILBOX")

function samples(time_s) return math.floor(time_s * Session:nominal_sample_rate() + 0.5) end
function at(time_s) return Temporal.timepos_t(samples(time_s)) end
function track(name) return Session:route_by_name(name or "Voice"):to_track() end
function clip(time_s) return track():playlist():top_region_at(at(time_s)) end

function descant(name)
  for index = 0, 9 do
    local plugin = track(name):nth_plugin(index)
    if not plugin:isnil() and plugin:name() == "Descant" then return plugin:to_insert() end
  end
  error("the track has no Descant")
end

local function control(name)
  local plugin = descant():plugin(0)
  for index = 0, plugin:parameter_count() - 1 do
    if plugin:parameter_label((plugin:nth_parameter(index, false))) == name then return index end
  end
  error("no parameter " .. name)
end

function get(name) return (ARDOUR.LuaAPI.get_processor_param(descant(), control(name))) end
function set(name, value) assert(ARDOUR.LuaAPI.set_processor_param(descant(), control(name), value)) end

function add_track(name)
  local order, mode = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal
  -- Strict, as the window makes it. Otherwise the track would take all of Descant's outputs.
  Session:new_audio_track(1, 2, nil, 1, name, order, mode, true):front():set_strict_io(true)
end

function add_plugin(name, kind, index)
  local plugin = ARDOUR.LuaAPI.new_plugin(Session, name, kind, "")
  assert(not plugin:isnil(), "Ardour did not find " .. name)
  assert(track():add_processor_by_index(plugin, index, nil, true) == 0)
end

-- As in Pin Configuration: one input, two outputs, and a mono sidechain. The other track is not heard.
function add_sidechain_from(name)
  local audio = ARDOUR.DataType("audio")
  assert(track():add_sidechain(descant()))
  assert(track():customize_plugin_insert(descant(), 1, ARDOUR.ChanCount(audio, 2), ARDOUR.ChanCount(audio, 1)))
  local pins = ARDOUR.ChanMapping()
  pins:set(audio, 0, 0)
  pins:set(audio, 2, 1)
  descant():set_input_map(0, pins)
  track(name):output():disconnect_all(nil)
  descant():sidechain_input():audio(0):connect(track(name):output():audio(0):name())
end

function export(folder, from_s, to_s)
  local job = Session:simple_export()
  job:set_name("export")
  job:set_folder(folder)
  job:set_range(samples(from_s), samples(to_s))
  assert(job:set_preset("75969a1c-3133-4694-864b-a1fa50e43348"), "no preset for WAV at the session's rate")
  assert(job:run_export(), "the export failed")
end

return function()
  local request = io.open(folder .. "/request")
  if not request then return end
  local code = request:read("a")
  request:close()
  os.remove(folder .. "/request")
  local is_ok, result = pcall(function() return assert(load(code))() end)
  collectgarbage()
  local draft = io.open(folder .. "/answer.part", "w")
  draft:write(is_ok and "ok\n" or "error\n", tostring(result))
  draft:close()
  os.rename(folder .. "/answer.part", folder .. "/answer")
end
