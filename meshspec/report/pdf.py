"""Printing a page: with WeasyPrint, or with an installed browser where Pango is missing."""

import io
import logging
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

from meshspec.errors import InputError, MachineError, Problem

BROWSER_COMMANDS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "microsoft-edge",
    "msedge",
)
WINDOWS_FOLDERS = ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA")
WINDOWS_BROWSERS = (
    "Google/Chrome/Application/chrome.exe",
    "Microsoft/Edge/Application/msedge.exe",
    "Chromium/Application/chrome.exe",
)
MAC_BROWSERS = ("Google Chrome", "Microsoft Edge", "Chromium")
BROWSER_SECONDS = 180
REMEDY = (
    "Install Pango (Debian and Ubuntu: apt install libpango-1.0-0 libpangoft2-1.0-0 "
    "libharfbuzz-subset0; macOS: brew install pango), or Chrome, Edge or Chromium, and run "
    "`meshspec report` on the plan.json. Or open the HTML report in a browser and print it to PDF."
)


def print_pdf(html: str) -> bytes:
    """The page as a PDF. MachineError says why there can be none, and what to do."""
    if weasyprint := load_weasyprint():
        return _typeset(weasyprint, html)
    if browser := find_browser():
        return _print_with(browser, html)
    raise MachineError(f"No PDF was made: neither Pango nor a browser was found. {REMEDY}")


def load_weasyprint() -> Any:
    """WeasyPrint, or None where its system libraries are missing."""
    try:
        # Without Pango it prints a banner before it raises.
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            import weasyprint
    except (OSError, ImportError):
        return None
    return weasyprint


def find_browser() -> str | None:
    """An installed Chrome, Edge or Chromium."""
    roots = [Path(os.environ[name]) for name in WINDOWS_FOLDERS if name in os.environ]
    usual = [root / browser for browser in WINDOWS_BROWSERS for root in roots]
    usual += [Path(f"/Applications/{name}.app/Contents/MacOS/{name}") for name in MAC_BROWSERS]
    on_path = filter(None, map(shutil.which, BROWSER_COMMANDS))
    return next(on_path, None) or next((str(path) for path in usual if path.is_file()), None)


def _typeset(weasyprint: Any, html: str) -> bytes:
    from weasyprint.urls import FatalURLFetchingError, URLFetcher

    # WeasyPrint only logs a figure that it could not draw, and writes the PDF without it.
    errors = BufferingHandler(sys.maxsize)
    errors.setLevel(logging.ERROR)
    logger = logging.getLogger("weasyprint")
    logger.addHandler(errors)
    try:
        fetcher = URLFetcher(allowed_protocols={"data"}, fail_on_errors=True)
        pdf = weasyprint.HTML(string=html, url_fetcher=fetcher).write_pdf()
    except FatalURLFetchingError as error:
        fix = "A report loads no file and nothing from the network: embed it as a data: URI."
        raise InputError(
            Problem(f"A template refers to something outside it ({error}).", fix)
        ) from None
    finally:
        logger.removeHandler(errors)
    if errors.buffer:
        raise MachineError(
            f"No PDF was made, since a part could not be drawn: {errors.buffer[0].getMessage()}. "
            "Open the HTML report in a browser and print it to PDF."
        )
    return pdf


def _print_with(browser: str, html: str) -> bytes:
    with tempfile.TemporaryDirectory(prefix="meshspec-", ignore_cleanup_errors=True) as folder:
        page, pdf = Path(folder, "report.html"), Path(folder, "report.pdf")
        command = [
            browser,
            "--headless",
            "--disable-gpu",
            "--no-first-run",
            "--disable-extensions",
            "--disable-background-networking",
            "--host-resolver-rules=MAP * ~NOTFOUND",
            f"--user-data-dir={Path(folder, 'profile')}",
            "--no-pdf-header-footer",
            "--generate-pdf-document-outline",
            f"--print-to-pdf={pdf}",
            page.as_uri(),
        ]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            # As root, which is usual in a container, Chromium starts only without its sandbox.
            command.insert(1, "--no-sandbox")
        try:
            page.write_text(html, encoding="utf-8")
            subprocess.run(command, capture_output=True, timeout=BROWSER_SECONDS, check=True)
            return pdf.read_bytes()
        except (OSError, subprocess.SubprocessError) as error:
            message = f"No PDF was made: Pango is missing, and {browser} could not print. {REMEDY}"
            raise MachineError(message) from error
