#!/usr/bin/env bash
# `pvscout` on an installed system. It works on the service's config and store, unless it is given others.
root=${DESTDIR:-}

own=(--config "$root/etc/pvscout/pvscout.toml" --store "$root/var/lib/pvscout")
[[ -e $root/etc/pvscout/pvscout.toml ]] || own=(--config "$root/etc/pvscout/collector.toml")
case ${1:-} in
    doctor | findings | tasks | report | map | serve | sync | backup | restore | rename) ;;
    *) own=() ;;
esac
for argument; do
    case $argument in --config* | --store* | --) own=() ;; esac
done
command=("$root/opt/pvscout/bin/pvscout" "$@" "${own[@]}")

has_group() {
    [[ " $(id -Gn "$@") " == *" pvscout "* ]]
}

if [[ $(id -u) == 0 ]] || has_group "$(id -un)"; then
    umask g=rwx  # The service must be able to change what a command writes in the store.
    export NUMBA_CACHE_DIR=${NUMBA_CACHE_DIR:-$root/var/cache/pvscout/numba}
    # A login from before the installer ran does not have the group yet.
    if [[ $(id -u) != 0 ]] && ! has_group; then
        export PVSCOUT_COMMAND="exec ${command[*]@Q}"
        # shellcheck disable=SC2016
        exec sg pvscout -c 'exec bash -c "$PVSCOUT_COMMAND"'
    fi
elif ((${#own[@]})); then
    echo "The service's config and store are for the group pvscout. To join it: sudo adduser $(id -un) pvscout" >&2
    exit 2
fi
exec "${command[@]}"
