#!/bin/sh
# A local process in place of a board: board.sh VERB, in the folder that StandInBoards has made, with ADDRESS set.
set -eu
cd "board$ADDRESS"

running() { [ -e pid ] && kill -0 "$(cat pid)" 2>/dev/null; }
await() { until "$@"; do sleep 0.05; done; }

# Ending the holder of a pseudo-terminal without warning leaves it locked, so each run gets new ones.
start() {
  touch reset
  await test ! -e reset
  # The service reads a pipe that the test holds open, so that it cannot outlive the test.
  (
    sh ./service --config config.json --exit-with-stdin <../lifeline &
    echo $! >pid
    wait || true
    rm -f pid
  ) >>log 2>&1 &
  await test -s pid
}

end() {
  if running; then
    kill "-$1" "$(cat pid)"
    await test ! -e pid
  fi
}

case $1 in
  start) start ;;
  stop) end TERM ;;
  erase) rm -rf state ;;
  log) cat log ;;
  power_cycle | crash) end KILL && start ;;
  unplug) touch unplugged && await test ! -e ../air"$((ADDRESS - 1))" ;;
  plug) rm unplugged ;;
  # With no systemd here, this plays the watchdog's part too.
  hang) kill -STOP "$(cat pid)" && sleep 1 && end KILL && start ;;
esac
