"""Run the real app in its own process, and call it as its page does."""

import http.client
import json
import signal
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlencode, urlsplit

from playwright.sync_api import expect

#: In seconds. A first search compiles.
PATIENCE = 180


class App:
    def __init__(self, folder, before_start=None):
        self.folder = Path(folder)
        command = [sys.executable, "-m", "evenward", "app", str(folder), "--no-browser"]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, preexec_fn=before_start)
        self.address = next(word for word in self.process.stdout.readline().split() if "http" in word)
        self.port, self.root = urlsplit(self.address).port, urlsplit(self.address).path

    def close(self, how=signal.SIGINT):
        self.process.send_signal(how)
        self.process.wait(30)
        self.process.stdout.close()

    def request(self, path, body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        try:
            connection.request("GET" if body is None else "POST", path, body, headers or {})
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def call(self, route, body=None, **query):
        code, content = self.request(f"{self.root}api/{route}?{urlencode(query)}", body)
        return code, json.loads(content)

    def state(self, scenario=1):
        return self.call("state", scenario=scenario)[1]

    def attempt(self, action, scenario=1, **arguments):
        sent = {"revision": self.revision(), "scenario": scenario, "action": action, "arguments": arguments}
        return self.call("act", json.dumps(sent))

    def act(self, action, scenario=1, **arguments):
        code, answer = self.attempt(action, scenario, **arguments)
        assert code == 200, answer
        return answer

    def revision(self):
        return self.call("status")[1]["revision"]

    def upload(self, name, content, role=""):
        return self.call("upload", content, name=name, role=role, revision=self.revision())

    def download(self, kind, scenario=1):
        code, content = self.request(f"{self.root}api/download?scenario={scenario}&kind={kind}")
        assert code == 200, content
        return content

    def wait_until(self, holds):
        """Wait until the search, or None if there is none, is as wanted."""
        end = time.monotonic() + PATIENCE
        while not holds(self.call("status")[1]["search"]):
            assert time.monotonic() < end
            time.sleep(0.05)

    def searched(self, mode, scenario=1):
        self.act("search", scenario, mode=mode)
        self.wait_until(lambda search: not search)
        return self.state(scenario)

    def opened(self, browser, width=1280, height=720, **device):
        """Return a page of the app, and a list that gathers its errors and any request to another host."""
        context = browser.new_context(viewport={"width": width, "height": height}, **device)
        page, trouble = context.new_page(), []
        page.set_default_timeout(60_000)
        page.on("pageerror", trouble.append)
        ours = (self.address, "data:", "blob:")
        page.on("request", lambda request: request.url.startswith(ours) or trouble.append(request.url))
        page.goto(self.address)
        return page, trouble


def saved(page):
    expect(page.locator("#saved")).to_have_text("All saved", timeout=60_000)


def search(page, button):
    """Press a button that searches, and wait for the end."""
    with page.expect_response("**/api/act*"):
        page.click(button)
    saved(page)
    expect(page.locator("#running")).to_be_hidden(timeout=PATIENCE * 1000)


def districts_of(state):
    """Return the name of each unit's district."""
    return [state["plan"]["names"][label] if label >= 0 else None for label in state["plan"]["labels"]]
