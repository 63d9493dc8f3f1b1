-- Converts a JSON list of texts, each on its own, for the price of one start of pandoc.
local from, to = arg[1], arg[2]
local options = pandoc.WriterOptions { wrap_text = "none", html_math_method = "mathml", highlight_method = "none" }

local function read(text)
  if from == "DisplayMath" or from == "InlineMath" then
    return pandoc.Pandoc { pandoc.Plain { pandoc.Math(from, text) } }
  end
  return pandoc.read(text, from, { tab_stop = 4 })
end

local answers = pandoc.List()
for _, text in ipairs(pandoc.json.decode(io.read("a"), false)) do
  local log, written = pandoc.log.silence(function() return pandoc.write(read(text), to, options) end)
  answers:insert { text = written, log = log }
end
io.write(pandoc.json.encode(answers))
