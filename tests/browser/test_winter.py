def test_a_first_visit_leads_to_this_winter_and_on_to_the_archive(real):
    real.open().click("#way-belgium").choose("disease", "rsv")
    assert [real.link[key] for key in ("source", "place", "disease")] == [
        ["europe"],
        ["Belgium"],
        ["rsv"],
    ]
    assert real.text(".eyebrow").startswith("RSV")
    assert "per 100,000 people" in real.text(".eyebrow")
    assert real.click("#other-era").link["source"] == ["belgium"]
    assert "disease" not in real.link
