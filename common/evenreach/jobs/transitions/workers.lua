-- What a worker does. All but `claim` are fenced by the attempt's token, and go through
-- in a full store: the queue pauses, and running jobs end.

function call.claim(token, lease)
  local id = redis.call('ZRANGE', key('queued'), 0, 0)[1]
  if not id then return false end
  only_with_room()
  withdraw(id)
  redis.call('ZADD', key('leases'), now + lease, id)
  redis.call('HSETNX', key('job', id), 'started_at', now)
  set(id, 'token', token, 'written', 0)
  add_one(id, 'attempt')
  observe('wait', math.max(0, now - get(id, 'queued_at')) / 1000)
  set_status(id, 'running')
  return redis.call('HGETALL', key('job', id))
end

local fenced = {}

function fenced.renew(id, lease)
  redis.call('ZADD', key('leases'), now + lease, id)
  return true
end

function fenced.note(id, json)
  add_event(id, json)
  return true
end

-- `before` counts the pieces ahead of these, so that a repeated upload starts afresh.
function fenced.upload(id, before, ...)
  if before == '0' then redis.call('UNLINK', key('job', id, 'upload')) end
  redis.call('RPUSH', key('job', id, 'upload'), ...)
  return true
end

-- The last piece comes with the write that needs it, so that a small result takes one call.
local function complete(id, part, before, last_piece)
  assert(before == '0' or is_uploaded(id, before), 'The store lost part of an upload.')
  fenced.upload(id, before, last_piece)
  install(id, part)
  set(id, 'format', FORMAT)
end

function fenced.replace_request(id, pieces_before, last_piece, ...)
  complete(id, 'request', pieces_before, last_piece)
  add_one(id, 'revision')
  set(id, ...)
  return true
end

-- `before` counts the attempt's events ahead of these, so that a repeated call adds none twice.
function fenced.publish(id, pieces_before, last_piece, checkpoint, result_final, before, events)
  if last_piece ~= '' then
    complete(id, 'result:pieces', pieces_before, last_piece)
    -- Format 1 has the result there, in one piece.
    redis.call('UNLINK', key('job', id, 'result'))
    set(id, 'result_final', result_final)
  end
  set(id, 'checkpoint', checkpoint)
  local position, written = tonumber(before), tonumber(get(id, 'written'))
  for json in string.gmatch(events, '[^\n]+') do
    position = position + 1
    if position > written then add_event(id, json) end
  end
  set(id, 'written', math.max(position, written))
  return true
end

function fenced.finish(id, status, outcome, stop_reason, error, ...)
  if select('#', ...) > 0 then fenced.publish(id, ...) end
  conclude(id, status, outcome, stop_reason, error)
  return true
end

fenced.release = retry

function call.fenced(name, id, token, elapsed, ...)
  if get(id, 'token') ~= token then return false end
  even_when_full()
  redis.call('HDEL', key('job', id), 'spared')
  if tonumber(elapsed) > tonumber(get(id, 'elapsed')) then set(id, 'elapsed', elapsed) end
  return fenced[name](id, ...)
end
