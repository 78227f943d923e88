-- Upkeep, which any process may do.

-- Returns the number of messages that the queue lacks, then each lapsed job and its new status.
function call.reap(period, lease, most, error)
  local pause = now - (redis.call('GET', key('reaped_at')) or now - period)
  if pause >= 0 and pause < period / 2 then return {0} end
  even_when_full()
  redis.call('ZREMRANGEBYSCORE', key('workers'), '-inf', now)
  redis.call('ZREMRANGEBYSCORE', key('listeners'), '-inf', now)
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

call.probe = only_with_room

function call.announce_listener(listener, lease)
  even_when_full()
  redis.call('ZADD', key('listeners'), now + lease, listener)
end

-- A worker counts only while its listener, the process that takes Celery's messages, is heard from.
function call.announce(worker, listener, lease)
  even_when_full()
  local listening = tonumber(redis.call('ZSCORE', key('listeners'), listener) or 0) > now
  redis.call('ZADD', key('workers'), listening and now + lease or 0, worker)
  return listening
end

function call.count_erased(erasures)
  even_when_full()
  redis.call('DECRBY', key('erasures'), erasures)
end

function call.count_workers()
  return redis.call('ZCOUNT', key('workers'), '(' .. now, '+inf')
end

-- A taken callback comes due again by itself, in case its sender dies.
function call.take_callback(hold)
  local id = due('callbacks', 1)[1]
  if not id then return false end
  even_when_full()
  redis.call('ZADD', key('callbacks'), now + hold, id)
  add_one(id, 'callback_attempts')
  return redis.call('HGETALL', key('job', id))
end

function call.settle_callback(id, status, delay)
  if not redis.call('ZSCORE', key('callbacks'), id) then return end
  even_when_full()
  count('callbacks', status == 'pending' and 'retried' or status)
  set(id, 'callback_status', status)
  if status == 'pending' then
    redis.call('ZADD', key('callbacks'), now + delay, id)
  else
    redis.call('ZREM', key('callbacks'), id)
  end
end
