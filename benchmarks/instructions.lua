-- Posts the instruction in the first argument, each time under a new SndrMsgRef.
-- The second argument numbers the round, so that no reference comes twice.
function init(arguments)
  local document = io.open(arguments[1]):read("*a")
  local first, last = document:find("2603020000000002", 1, true)
  before, after, serial = document:sub(1, first - 1), document:sub(last + 1), arguments[2] * 1000000
end

function request()
  serial = serial + 1
  local body = before .. string.format("%016d", serial) .. after
  return wrk.format("POST", nil, {["Content-Type"] = "application/xml"}, body)
end
