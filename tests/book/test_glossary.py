"""The first use of a term on a page links to the glossary."""

import pytest
from helpers import ROOT

from gapso.book.glossary import terms_in, with_links

TERMS = ["particle", "particle swarm", "2-opt", "gap"]


def test_only_the_first_use_of_a_term_is_linked_and_the_longest_term_wins():
    page = ["A *Particle\nswarm* has particles.", "Each particle has a gap."]
    assert list(with_links(page, TERMS)) == [
        "A *{term}`Particle swarm <particle swarm>`* has {term}`particles <particle>`.",
        "Each particle has a {term}`gap <gap>`.",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "## The gap",
        "`gap` and `gapso` and gapso",
        "$gap$ and [a gap](gap.md)",
        "````{raw} html\n<td>`x` gap</td>\n````",
        "<details><summary>Show the gap</summary>",
        "a stop-gap",
    ],
)
def test_what_is_not_prose_is_left_alone(text):
    assert list(with_links([text], TERMS)) == [text]


def test_a_word_in_its_everyday_sense_leaves_the_link_to_the_term():
    everyday = "Reading a table, for instance, is worth reading about."
    assert list(with_links([everyday, "One reading, one instance."], ["reading", "instance"])) == [
        everyday,
        "One {term}`reading <reading>`, one {term}`instance <instance>`.",
    ]


def test_a_book_without_a_glossary_has_no_links(tmp_path):
    assert list(with_links(["a gap, s"], terms_in(tmp_path / "glossary.md"))) == ["a gap, s"]


def test_the_glossary_has_the_terms_of_both_halves_of_the_title():
    terms = terms_in(ROOT / "book" / "glossary.md")
    assert {"chromosome", "inertia weight", "pheromone", "VRPTW"} <= set(terms)
    assert all(len(term.split()) <= 3 for term in terms)
