#!/usr/bin/env bash
# Joins headless classes on loopback with OpenSSH. Usage: tests/openssh.sh PATH-TO-TREELAB
set -euo pipefail
treelab=$1
work=$(mktemp -d)
server=
trap '[ -z "$server" ] || kill "$server"; rm -rf "$work"' EXIT
export TREELAB_HOME=$work TERM=xterm-256color SSH_ASKPASS=$work/askpass SSH_ASKPASS_REQUIRE=force

fail() { echo "openssh.sh: $1" >&2; cat "$work/screen" >&2; exit 1; }
shows() { grep -aq "$1" "$work/screen" || fail "expected \"$1\""; }

await() {
    for _ in $(seq 600); do grep -aqs "$1" "$2" && return; sleep 0.1; done
    fail "\"$1\" never appeared"
}

serve() {
    [ -z "$server" ] || { kill "$server"; wait "$server"; }
    : >"$work/announced"
    "$treelab" serve --headless --listen 127.0.0.1:0 "$@" >"$work/announced" &
    server=$!
    await 'host key' "$work/announced"
    port=$(sed -n 's/^listening.*://p' "$work/announced")
}

join() {
    timeout 60 ssh -F /dev/null -p "$port" -o UserKnownHostsFile="$work/known_hosts" -o HostKeyAlias=class \
        -o StrictHostKeyChecking=accept-new -o IdentityAgent=none -o IdentitiesOnly=yes -i "$work/key" \
        -o NumberOfPasswordPrompts=1 ada@127.0.0.1 "$@" >"$work/screen" 2>&1
}

attend() {
    : >"$work/screen"
    { await Parameters "$work/screen"; printf q; } | join -tt || fail "could not attend"
    shows 'left the class'
}

printf '#!/bin/sh\necho "$CODE"\n' >"$work/askpass"
chmod +x "$work/askpass"
ssh-keygen -q -t ed25519 -N '' -f "$work/key"

serve
CODE=$(sed -n 's/^join code *//p' "$work/announced")
export CODE
attend
grep -qF "$(ssh-keygen -lf "$work/known_hosts" | cut -d' ' -f2)" "$work/announced" || fail "another fingerprint"
CODE=wrong join -tt </dev/null && fail "a wrong code got in"
shows 'Permission denied'
shows 'join code'
join true </dev/null && fail "a command ran"
shows 'Run ssh without a command'
join -T </dev/null && fail "a shell ran without a terminal"
shows 'needs a terminal'

# The host key is the one remembered above, or ssh would refuse to go on.
serve --authorized-keys "$work/key.pub"
attend

serve --max-connections 1
exec 3<>"/dev/tcp/127.0.0.1/$port"
join -tt </dev/null && fail "a full class took one more"
shows 'The class is full'
exec 3>&-
echo "OpenSSH joins by code and by key, and is refused where it should be"
