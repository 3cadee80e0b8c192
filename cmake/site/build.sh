#!/bin/sh
# Usage: build.sh BUILD_FOLDER. Builds the manual in BUILD_FOLDER/site with MkDocs, and fails on a
# link to a page, file or heading that is not there.
set -eu
export LC_ALL=C.UTF-8
work=$(realpath -m "$1")/site-source
site=$(realpath -m "$1")/site
cd "$(dirname "$0")/../.."

# Pages and the files that they link keep their places, so that a link also works in the checkout.
rm -rf "$work"
mkdir -p "$work/pages"
cp ./*.md CITATION.cff "$work/pages"
for folder in bench cmake docs examples gen python runtime schemes src support tests; do
    [ ! -d $folder ] || cp -R $folder "$work/pages"
done
cp cmake/site/check_links.py "$work"

# The README sets the order. Pages that it does not link follow, by name.
pages() {
    echo README.md
    grep '^|' README.md | grep -oE '\([^():#]*\.md\)' | sed 's/.*(//; s/)//'
    find docs examples ./*.md -name '*.md' | sed 's|^\./||' | sort
}
{
    cat cmake/site/mkdocs.yml
    echo "nav:"
    pages | awk '!seen[$0]++ { print "  - " $0 }'
} >"$work/mkdocs.yml"

if ! mkdocs build --strict --config-file "$work/mkdocs.yml" --site-dir "$site" 2>"$work/log"; then
    grep -E 'WARNING|ERROR' "$work/log" >&2 || cat "$work/log" >&2
    exit 1
fi
echo "To read and search the manual: python3 -m http.server --bind localhost --directory $site"
