"""Open a page in the browser, and look at its maps."""

import os


def opened(browser, name, width=1440, height=800, **device):
    """Return the page, and a list that gathers its errors and its requests."""
    context = browser.new_context(offline=True, viewport={"width": width, "height": height}, **device)
    page, trouble = context.new_page(), []
    page.set_default_timeout(15_000)
    page.on("pageerror", trouble.append)
    page.on("console", lambda message: trouble.append(message.text) if message.type == "error" else None)
    page.on(
        "request", lambda request: request.url.startswith(("file:", "data:")) or trouble.append(request.url)
    )
    page.goto(f"file://{os.path.abspath(name)}")
    return page, trouble


def pixel_at(page, across, down, plan=0):
    """Return the pixel at these parts of the whole map's width and height, as it is before any zoom."""
    frame = page.locator(".frame.main").nth(plan).bounding_box()
    aspect = float(page.locator("#maps").evaluate("maps => maps.style.getPropertyValue('--aspect')"))
    width = min(frame["width"], frame["height"] * aspect)
    return (
        frame["x"] + frame["width"] / 2 + (across - 0.5) * width,
        frame["y"] + frame["height"] / 2 + (down - 0.5) * width / aspect,
    )


def unit_at(page, across, down, plan=0):
    x, y = pixel_at(page, across, down, plan)
    page.mouse.move(x + 1, y)
    page.mouse.move(x, y)
    return page.locator("#tip").inner_text().split("\n")[0] if page.locator("#tip").is_visible() else None


def colour_at(page, across, down, plan=0, layer=0):
    script = """(canvas, [x, y]) => {
      const box = canvas.getBoundingClientRect(), ratio = canvas.width / box.width;
      return [...canvas.getContext("2d").getImageData((x - box.x) * ratio, (y - box.y) * ratio, 1, 1).data];
    }"""
    canvas = page.locator(".frame.main").nth(plan).locator("canvas").nth(layer)
    return canvas.evaluate(script, list(pixel_at(page, across, down, plan)))


def at_rest(page):
    """Wait until the map has been drawn for where its camera now is."""
    page.wait_for_selector(".main .picture:not([style*=transform])", state="attached")


def labels_shown(page):
    """Return the labels that lie wholly in the main map's frame."""
    at_rest(page)
    return page.locator(".frame.main").first.evaluate("""frame => {
      const around = frame.getBoundingClientRect();
      return [...frame.querySelectorAll(".label")].filter((label) => {
        const { left, top, right, bottom } = label.getBoundingClientRect();
        return left > around.left - 3 && top > around.top - 3 && right < around.right + 3 && bottom <
        around.bottom + 3;
      }).map((label) => [...label.querySelectorAll("text")].map((line) => line.textContent).join(" "));
    }""")
