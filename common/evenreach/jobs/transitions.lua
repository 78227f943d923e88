-- Every change to a job. The server runs one call at a time, whole or not at all.
-- database.py puts PREFIX, FORMAT and BUCKETS in front. Times are milliseconds by the server's
-- clock, so that the clocks of the other machines do not matter.

local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function key(...) return PREFIX .. table.concat({...}, ':') end
local function get(id, field) return redis.call('HGET', key('job', id), field) end
local function set(id, ...) redis.call('HSET', key('job', id), ...) end
local function add_one(id, field) return redis.call('HINCRBY', key('job', id), field, 1) end
local function count(...) redis.call('HINCRBY', key('metrics'), table.concat({...}, ':'), 1) end
local function due(name, most) return redis.call('ZRANGEBYSCORE', key(name), '-inf', now, 'LIMIT', 0, most) end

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
  redis.call('UNLINK', key('job', id), key('job', id, 'request'), key('job', id, 'result'), key('job', id, 'events'))
end

local call = {}

-- What callers ask for. The request's pieces are already stored, and expire unless kept here.

function call.submit(id, owner, pieces, most_queued, idempotency, fingerprint, ...)
  local request = key('job', id, 'request')
  local earlier = idempotency ~= '' and redis.call('GET', key('idempotency', owner, idempotency))
  local refusal
  if earlier then
    refusal = get(earlier, 'fingerprint') == fingerprint and 'replayed' or 'mismatch'
  elseif redis.call('ZCARD', key('owner', owner, 'queued')) >= tonumber(most_queued) then
    refusal = 'full'
  elseif redis.call('LLEN', request) ~= tonumber(pieces) then
    refusal = 'incomplete'
  end
  if refusal then
    redis.call('UNLINK', request)
    return {refusal, redis.call('HGETALL', key('job', earlier or id))}
  end
  local number = redis.call('INCR', key('sequence'))
  set(id, 'format', FORMAT, 'id', id, 'owner', owner, 'number', number, 'created_at', now, 'elapsed', 0, ...)
  redis.call('PERSIST', request)
  redis.call('ZADD', key('owner', owner, 'all'), number, id)
  if idempotency ~= '' then
    set(id, 'idempotency', idempotency, 'fingerprint', fingerprint)
    redis.call('SET', key('idempotency', owner, idempotency), id)
  end
  enqueue(id)
  count('accepted')
  return {'created', redis.call('HGETALL', key('job', id))}
end

function call.change(id, owner, most_kept, json)
  if get(id, 'owner') ~= owner then return false end
  local change, kept = cjson.decode(json), key('owner', owner, 'kept')
  if change.keep == true and not get(id, 'keep') then
    if redis.call('SCARD', kept) >= tonumber(most_kept) then return 'full' end
    redis.call('ZREM', key('expiry'), id)
    redis.call('HDEL', key('job', id), 'expires_at')
    redis.call('SADD', kept, id)
    redis.call('SADD', key('kept'), id)
    set(id, 'keep', 1)
  elseif change.keep == false and get(id, 'keep') then
    stop_keeping(id)
    schedule_expiry(id)
  end
  if change.name then set(id, 'name', change.name ~= cjson.null and change.name or '') end
  return redis.call('HGETALL', key('job', id))
end

function call.cancel(id, owner)
  if get(id, 'owner') ~= owner then return false end
  local status = get(id, 'status')
  if status == 'queued' then conclude(id, 'cancelled', 'none', 'cancelled', '') end
  if status == 'running' then set(id, 'cancel', 1) end
  return true
end

function call.delete(id, owner)
  if get(id, 'owner') ~= owner then return false end
  remove(id)
  return true
end

-- What a worker does. All but `claim` are fenced by the attempt's token.

function call.claim(token, lease)
  local id = redis.call('ZRANGE', key('queued'), 0, 0)[1]
  if not id then return false end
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

function fenced.replace_request(id, upload, pieces, ...)
  if redis.call('LLEN', upload) ~= tonumber(pieces) then return false end
  redis.call('RENAME', upload, key('job', id, 'request'))
  redis.call('PERSIST', key('job', id, 'request'))
  add_one(id, 'revision')
  set(id, 'format', FORMAT, ...)
  return true
end

-- `before` counts the attempt's events ahead of these, so that a repeated call adds none twice.
function fenced.publish(id, checkpoint, result, result_final, before, events)
  set(id, 'checkpoint', checkpoint)
  if result ~= '' then
    redis.call('SET', key('job', id, 'result'), result)
    set(id, 'result_final', result_final)
  end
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
  -- A server at its memory limit lets a script go on once it has deleted something. So a delete
  -- comes first, here and in `reap`: running jobs still end, and expiry still makes room.
  redis.call('HDEL', key('job', id), 'spared')
  if tonumber(elapsed) > tonumber(get(id, 'elapsed')) then set(id, 'elapsed', elapsed) end
  return fenced[name](id, ...)
end

-- Upkeep, which any process may do.

-- Returns the number of messages that the queue lacks, then each lapsed job and its new status.
function call.reap(period, lease, most, error)
  local pause = now - (redis.call('GET', key('reaped_at')) or now - period)
  if pause >= 0 and pause < period / 2 then return {0} end
  redis.call('ZREMRANGEBYSCORE', key('workers'), '-inf', now)
  redis.call('SET', key('reaped_at'), now)
  -- After an outage the leases have run down through no fault of the workers. Each is spared
  -- once until its worker is heard, so that outage upon outage cannot keep a dead worker's job waiting.
  if pause > period + lease / 4 then
    for _, id in ipairs(redis.call('ZRANGE', key('leases'), 0, -1)) do
      if redis.call('HSETNX', key('job', id), 'spared', 1) == 1 then
        redis.call('ZADD', key('leases'), 'GT', now + lease / 2, id)
      end
    end
  end
  local answer = {0}
  for _, id in ipairs(due('leases', 1000)) do
    table.insert(answer, {id, retry(id, 'lease', most, error)})
  end
  for _, id in ipairs(due('expiry', 1000)) do remove(id) end
  answer[1] = redis.call('ZCARD', key('queued')) - redis.call('LLEN', key('messages'))
  return answer
end

function call.announce(worker, lease)
  return redis.call('ZADD', key('workers'), now + lease, worker)
end

function call.count_workers()
  return redis.call('ZCOUNT', key('workers'), '(' .. now, '+inf')
end

-- A taken callback comes due again by itself, in case its sender dies.
function call.take_callback(hold)
  local id = due('callbacks', 1)[1]
  if not id then return false end
  redis.call('ZADD', key('callbacks'), now + hold, id)
  add_one(id, 'callback_attempts')
  return redis.call('HGETALL', key('job', id))
end

function call.settle_callback(id, status, delay)
  if not redis.call('ZSCORE', key('callbacks'), id) then return end
  count('callbacks', status == 'pending' and 'retried' or status)
  set(id, 'callback_status', status)
  if status == 'pending' then
    redis.call('ZADD', key('callbacks'), now + delay, id)
  else
    redis.call('ZREM', key('callbacks'), id)
  end
end

return call[ARGV[1]](unpack(ARGV, 2))
