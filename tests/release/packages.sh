#!/usr/bin/env bash
# ./run asks apt only for packages that the release has. Stand-ins play the system's tools.
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"

export STATE=$PWD
mkdir tools
cat >tools/tool <<'END'
#!/usr/bin/env bash
case "${0##*/} $1" in
"dpkg-query "*) grep -qxF -e "${*: -1}" "$STATE/installed" && echo installed ;;
"apt-cache madison") [[ -e $STATE/lists && " $LACKING " != *" $2 "* ]] && echo "$2 | 1.0" ;;
"apt-get update") touch "$STATE/lists" && echo update >>"$STATE/calls" ;;
"apt-get install") printf '%s\n' "${@:2}" >>"$STATE/installed" && echo install >>"$STATE/calls" ;;
"sudo "*) "$@" ;;
"cmake "*) echo "reached the build" && false ;;
esac
END
chmod +x tools/tool
for tool in dpkg-query apt-cache apt-get sudo cmake clang-format shellcheck; do
    ln -s tool "tools/$tool"
done

# prepares LACKING: the task that needs the most packages gets as far as its build.
prepares() {
    : >calls
    fails 1 "reached the build" env LACKING="$1" PATH="$PWD/tools:$PATH" "$SOURCE/run" lint
}

touch installed
prepares "libclang-rt-dev libatomic-queue-dev"
lacks -x 'libclang-rt-dev|libatomic-queue-dev' installed
grep -qx libconcurrentqueue-dev installed
grep -qx musl-tools installed
# What the release lacks is not looked for again.
prepares "libclang-rt-dev libatomic-queue-dev"
[[ ! -s calls ]]
prepares ""
grep -qx libclang-rt-dev installed
