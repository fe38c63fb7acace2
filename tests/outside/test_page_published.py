"""Pages of large published trees, in Chromium."""

import csv

from command import ROOT, run
from playwright.sync_api import expect

DATA = ROOT.parent / "shared" / "data"


def test_a_gene_is_found_with_its_piece(draw):
    arguments = (DATA / "raw/hog_0027790.nhx", "--group-by", "attr:S", "--separate", "same", "--threads", 1)
    table = csv.DictReader(run("solve", *arguments, "--pieces", "-o", "-").stdout.splitlines())
    piece_of = {row["vertex"]: row["piece"] for row in table if not row["vertex"].startswith("#")}
    gene, genes = "SOLCWSchm11g006710.1", list(piece_of)
    picture = draw(*arguments)
    picture.search(gene)
    expect(picture.page.locator("#chosen")).to_contain_text(f"In piece {piece_of[gene]}.")
    assert picture.rows("#piece") == [other for other in genes if piece_of[other] == piece_of[gene]]
    labels, place = picture.labels(), genes.index(gene)
    for other in genes[place - 3 : place + 4]:
        assert (labels[other]["colour"] == labels[gene]["colour"]) == (piece_of[other] == piece_of[gene])


def test_the_buses_of_a_large_feeder_are_found_with_their_weights(draw):
    feeder = DATA / "real/feeder-ieee8500.tmc"
    picture = draw(feeder)
    for bus in ["2089", "2158"]:
        picture.search(bus)
        assert bus in picture.labels() and picture.overlaps() == [] and set(picture.mark_widths()) == {14}
    picture.search("2089")
    expect(picture.page.locator("#chosen")).to_contain_text("Weight 52.")
    assert "52" in picture.labels("weight")


def test_a_species_is_found_among_55473(draw, tmp_path):
    (tmp_path / "pairs.csv").write_text("Quercus_robur,Pinus_sylvestris\n")
    picture = draw(DATA / "phylogenies/Smith_2001_angiosperms.newick", "--pairs", tmp_path / "pairs.csv")
    assert len(picture.labels()) > 30 and picture.overlaps() == []
    picture.search("quercus robur")
    assert "Quercus_robur" in picture.labels() and picture.overlaps() == []
