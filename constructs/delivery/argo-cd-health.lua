-- Health of an Argo Events Sensor or EventSource, from the conditions that its controller sets.
local waiting = "Waiting for the Argo Events controller"
local deployed, pending = false, false

for _, condition in ipairs((obj.status or {}).conditions or {}) do
  if condition.status == "True" then
    deployed = deployed or condition.type == "Deployed"
  elseif condition.reason == "EventBusNotReady" then
    -- The controller tries again by itself, and Degraded would fail the sync.
    pending, waiting = true, "Waiting for the EventBus"
  elseif condition.status == "False" then
    return { status = "Degraded", message = condition.message or condition.reason or condition.type }
  else
    pending = true
  end
end

if deployed and not pending then
  return { status = "Healthy", message = "Deployed" }
end
return { status = "Progressing", message = waiting }
