-- Every change to a job. The server runs one call at a time, whole or not at all.
-- database.py joins this folder's files into one script, with PREFIX, FORMAT and BUCKETS in front.
-- Times are milliseconds by the server's clock, so that the other machines' clocks do not matter.

local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function key(...) return PREFIX .. table.concat({...}, ':') end
local function get(id, field) return redis.call('HGET', key('job', id), field) end
local function set(id, ...) redis.call('HSET', key('job', id), ...) end
local function add_one(id, field) return redis.call('HINCRBY', key('job', id), field, 1) end
local function count(...) redis.call('HINCRBY', key('metrics'), table.concat({...}, ':'), 1) end
local function due(name, most) return redis.call('ZRANGEBYSCORE', key(name), '-inf', now, 'LIMIT', 0, most) end

-- A server at its memory limit judges a script by its first write: after a delete, all goes through.
-- So a call begins with one of these two, neither of which changes anything.
local function only_with_room() redis.call('SET', key('nothing'), '', 'XX') end
local function even_when_full() redis.call('DEL', key('nothing')) end

-- The embedded store rewrites its file when this count says that it holds deleted data.
local function erase(...)
  if redis.call('UNLINK', ...) > 0 then redis.call('INCR', key('erasures')) end
end

-- A request or a result arrives in pieces, and takes its place only when all have come.
local function is_uploaded(id, pieces) return redis.call('LLEN', key('job', id, 'upload')) == tonumber(pieces) end

local function install(id, part)
  redis.call('RENAME', key('job', id, 'upload'), key('job', id, part))
  redis.call('PERSIST', key('job', id, part))
end

local function observe(name, seconds)
  local bucket = '+Inf'
  for _, limit in ipairs(BUCKETS) do
    if seconds <= tonumber(limit) then bucket = limit break end
  end
  count(name, bucket)
  redis.call('HINCRBYFLOAT', key('metrics'), name .. ':sum', seconds)
end

local function add_event(id, json)
  redis.call('XADD', key('job', id, 'events'), '0-' .. add_one(id, 'events'), 'json', json)
end

local function set_status(id, status)
  local owner, old = get(id, 'owner'), get(id, 'status')
  if old then redis.call('ZREM', key('owner', owner, old), id) end
  redis.call('ZADD', key('owner', owner, status), get(id, 'number'), id)
  set(id, 'status', status)
  add_event(id, '{"type":"status","status":"' .. status .. '","elapsed":' .. get(id, 'elapsed') .. '}')
end

-- Without its token, whoever held the job can write nothing more.
local function withdraw(id)
  redis.call('HDEL', key('job', id), 'token', 'spared')
  redis.call('UNLINK', key('job', id, 'upload'))
  redis.call('ZREM', key('leases'), id)
  redis.call('ZREM', key('queued'), id)
end

-- A job keeps its place in line when it comes back. Evaluations go first: a caller is waiting.
local function enqueue(id)
  withdraw(id)
  local head_start = get(id, 'kind') == 'evaluation' and 2 ^ 50 or 0
  redis.call('ZADD', key('queued'), get(id, 'number') - head_start, id)
  set(id, 'queued_at', now)
  set_status(id, 'queued')
end

local function schedule_expiry(id)
  if get(id, 'keep') or not get(id, 'finished_at') then return end
  local expiry = now + get(id, 'retention')
  set(id, 'expires_at', expiry)
  redis.call('ZADD', key('expiry'), expiry, id)
end

local function stop_keeping(id)
  redis.call('HDEL', key('job', id), 'keep')
  redis.call('SREM', key('owner', get(id, 'owner'), 'kept'), id)
  redis.call('SREM', key('kept'), id)
end

local function conclude(id, status, outcome, stop_reason, error)
  withdraw(id)
  set(id, 'finished_at', now, 'stop_reason', stop_reason, 'error', error)
  schedule_expiry(id)
  set_status(id, status)
  count('ended', status, outcome)
  if get(id, 'started_at') then observe('solve', tonumber(get(id, 'elapsed'))) end
  if get(id, 'callback_url') then redis.call('ZADD', key('callbacks'), now, id) end
end

-- `cause` is crash, lease or shutdown. A `most` of 0 sets no limit.
local function retry(id, cause, most, error)
  if get(id, 'cancel') then
    conclude(id, 'cancelled', 'none', 'cancelled', '')
  elseif add_one(id, 'ended_by_' .. cause) >= tonumber(most) and tonumber(most) > 0 then
    conclude(id, 'failed', 'none', '', error)
  else
    count('retries', cause)
    enqueue(id)
  end
  return get(id, 'status')
end

local function remove(id)
  local owner, idempotency = get(id, 'owner'), get(id, 'idempotency')
  withdraw(id)
  redis.call('ZREM', key('expiry'), id)
  redis.call('ZREM', key('callbacks'), id)
  if not owner then return end
  stop_keeping(id)
  redis.call('ZREM', key('owner', owner, 'all'), id)
  redis.call('ZREM', key('owner', owner, get(id, 'status')), id)
  if idempotency then redis.call('DEL', key('idempotency', owner, idempotency)) end
  for _, part in ipairs({'request', 'result', 'result:pieces', 'events'}) do
    redis.call('UNLINK', key('job', id, part))
  end
  erase(key('job', id))
end

local call = {}
