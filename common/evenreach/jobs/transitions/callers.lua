-- What callers ask for. Only a new job needs room.

-- The verdict on a job that is not to be stored, with the earlier job of its idempotency key.
function call.vet(owner, most_queued, idempotency, fingerprint)
  local earlier = idempotency ~= '' and redis.call('GET', key('idempotency', owner, idempotency))
  if earlier then
    local verdict = get(earlier, 'fingerprint') == fingerprint and 'replayed' or 'mismatch'
    return {verdict, redis.call('HGETALL', key('job', earlier))}
  end
  if redis.call('ZCARD', key('owner', owner, 'queued')) >= tonumber(most_queued) then return {'full', {}} end
  return false
end

-- The pieces expire in case their sender dies.
function call.upload(id, lifetime, ...)
  redis.call('RPUSH', key('job', id, 'upload'), ...)
  redis.call('PEXPIRE', key('job', id, 'upload'), lifetime)
end

function call.abandon(id)
  if not get(id, 'id') then erase(key('job', id, 'upload')) end
end

function call.submit(id, pieces, owner, most_queued, idempotency, fingerprint, ...)
  local refusal = call.vet(owner, most_queued, idempotency, fingerprint)
  if refusal then return refusal end
  if not is_uploaded(id, pieces) then return {'incomplete', {}} end
  only_with_room()
  install(id, 'request')
  local number = redis.call('INCR', key('sequence'))
  set(id, 'format', FORMAT, 'id', id, 'owner', owner, 'number', number, 'created_at', now, 'elapsed', 0, ...)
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
  even_when_full()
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
  even_when_full()
  local status = get(id, 'status')
  if status == 'queued' then conclude(id, 'cancelled', 'none', 'cancelled', '') end
  if status == 'running' then set(id, 'cancel', 1) end
  return true
end

function call.delete(id, owner)
  if get(id, 'owner') ~= owner then return false end
  even_when_full()
  remove(id)
  return true
end
