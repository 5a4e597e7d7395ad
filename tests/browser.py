"""Opening a report in headless Chromium."""

import html
import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

FLAGS = [
    "--headless",
    "--window-size=1280,800",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
# The policy blocks every load from outside the file, and the script notes each attempt.
PROBE = """
<meta http-equiv="Content-Security-Policy" content="default-src data: 'unsafe-inline'">
<script>
const requests = [];
addEventListener("securitypolicyviolation", event => requests.push(event.blockedURI));
addEventListener("load", () => setTimeout(() => {
  const ids = [...document.querySelectorAll("[id]")].map(element => element.id);
  document.documentElement.dataset.probe = JSON.stringify({
    requests,
    images: document.images.length,
    broken: [...document.images].filter(image => !image.naturalWidth).map(image => image.alt),
    dead: [...document.querySelectorAll("a")].map(link => link.getAttribute("href") || "")
      .filter(href => href[0] != "#" || !ids.includes(decodeURIComponent(href.slice(1)))),
    repeated: ids.filter((id, index) => ids.indexOf(id) != index),
    text: document.body.innerText,
    top: [...document.querySelectorAll("#findings li")]
      .filter(item => item.getBoundingClientRect().bottom < 650).map(item => item.innerText),
  });
}, 200));
</script>
"""


def check_page(path):
    """Assert that the page, alone in a folder, has no broken image, dead link or request.

    Returns what the browser saw: `text`, and the number of `images`.
    """
    page = Path(path).read_text(encoding="utf-8")
    assert "<head>" in page, f"{path} is not a page"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = Path(folder) / "page.html"
        copy.write_text(page.replace("<head>", f"<head>{PROBE}", 1), encoding="utf-8-sig")
        as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
        flags = [*FLAGS, *as_root, f"--user-data-dir={folder}/profile"]
        done = subprocess.run(
            [_chromium(), *flags, "--virtual-time-budget=5000", "--dump-dom", copy.as_uri()],
            capture_output=True,
            encoding="utf-8",
            timeout=180,
            check=False,
        )
    found = re.search(r'data-probe="([^"]*)"', done.stdout)
    assert found, f"Chromium did not load the page: {done.stderr[-2000:]}"
    seen = json.loads(html.unescape(found[1]))
    faults = {key: seen[key] for key in ("requests", "broken", "dead", "repeated") if seen[key]}
    assert not faults, f"{path}: {faults}"
    return seen


def first_screen(path):
    """The findings that a laptop shows whole without scrolling, after the same checks."""
    return check_page(path)["top"]


def _chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    if found := next(filter(None, map(shutil.which, names)), None):
        return found
    message = f"no Chromium on PATH (looked for {', '.join(names)})"
    return (pytest.fail if os.environ.get("CI") else pytest.skip)(message)
