from playwright.sync_api import expect

from tests.support import http, repo, sample

HOSTILE = "<img src=x onerror=alert(1)>"


def test_a_day_at_the_console(url, page):
    http("POST", f"{url}/v1/worlds/default/trades", sample("trades.csv"))
    page.goto(url)
    expect(page.locator("#book")).to_contain_text("10,000,000.00 PLN")

    pasted = sample("otcc.trm").decode().replace("UTF-8", "windows-1250").replace("RQ-0001", "ŻÓŁĆ")
    page.get_by_label("Document").fill(pasted)
    page.get_by_role("button", name="Send").click()
    expect(page.locator("#requests")).to_contain_text("terminate 2 trades")
    page.get_by_text("PACK for 2603020000000001").click()
    expect(page.locator("details[open] pre")).to_contain_text("<RqstId>ŻÓŁĆ</RqstId>")

    # Traffic from elsewhere shows up by itself, and what was opened stays open.
    http(
        "POST",
        f"{url}/v1/worlds/default/members/0901/messages?name={HOSTILE.replace(' ', '+')}",
        repo(rate=None),
    )
    expect(page.locator("#findings")).to_contain_text("repo.rate")
    expect(page.locator("#findings")).to_contain_text(HOSTILE)
    assert page.locator("img").count() == 0
    assert page.locator("details[open]").count() == 1

    page.locator("select[name=do]").select_option("duplicate")
    page.get_by_label("Page").fill("two")
    page.get_by_role("button", name="Aim").click()
    expect(page.get_by_role("alert")).to_contain_text("page")
    page.get_by_label("Page").fill("1")
    page.get_by_role("button", name="Aim").click()
    page.get_by_role("button", name="To 18:00").click()
    expect(page.locator("#clock")).to_contain_text("2026-03-02 18:00:00")
    expect(page.get_by_text("fault:duplicate")).to_have_count(2)
    expect(page.locator("#book")).to_contain_text("7,500,000.00 PLN")


def test_a_form_on_another_site_cannot_move_the_clock(url, page, tmp_path):
    other = tmp_path / "other.html"
    other.write_text(
        f'<form method=post action="{url}/"><button name=clock value=P1D>Go</button></form>'
    )
    page.goto(other.as_uri())
    with page.expect_response(f"{url}/") as response:
        page.get_by_role("button").click()
    assert response.value.status == 403
    assert http("GET", f"{url}/v1/worlds/default/clock").json["now"].startswith("2026-03-02")
