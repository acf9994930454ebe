# The demo's stand-in for a customer's service: service.sh write|stop|start <resource> <directory>

action=$1 resource=$2 directory=$3
case $action in
write)
  # Writes until it is told to stop, and holds a lock meanwhile. It also ends with the demo's folder.
  exec 9>"services/$resource.lock"
  flock 9
  while [[ -d services && ! -e services/$resource.stop ]]; do
    printf '%(%T)T order %d\n' -1 $((++count)) >>"$directory/orders.log"
    echo "$count" >"$directory/spool/order-$((count % 20))"
    sleep 0.2
  done
  ;;
stop)
  touch "services/$resource.stop"
  flock "services/$resource.lock" echo "$resource has stopped on $directory"
  ;;
start)
  # It comes back read-only, so that the demo can compare both trees.
  echo "$directory" >"services/$resource.serving"
  echo "$resource serves from $directory"
  ;;
esac
