"""Random JSGF grammars, and their sentences by brute force."""

from itertools import product

from hypothesis import strategies as st

WORDS = ("brew", "milk", "tea")
RULES = ("first", "second")


def _expansions(references):
    leaves = st.sampled_from([*WORDS, *WORDS, "<NULL>", "<VOID>", *references])
    weights = st.sampled_from([0, 1, 2, 5])
    return st.recursive(
        leaves,
        lambda parts: st.one_of(
            st.tuples(st.just("series"), parts, parts),
            st.tuples(st.just("either"), parts, parts),
            st.tuples(st.just("weighted"), parts, parts, weights),
            st.tuples(st.sampled_from(["optional", "*", "+", "{x}", "{y}", "{x=1}"]), parts),
        ),
        max_leaves=6,
    )


# The last rule ends in itself, so it is right-recursive.
grammars = st.fixed_dictionaries(
    {
        "first": _expansions(["<inner>"]),
        "second": _expansions(["<inner>", "<first>"]),
        "inner": st.tuples(
            st.just("either"),
            _expansions([]),
            st.tuples(st.just("series"), st.sampled_from(WORDS), st.just("<inner>")),
        ),
    }
)


def written(grammar):
    rules = (f"{'public ' * (n in RULES)}<{n}> = {_text(e)};" for n, e in grammar.items())
    return "#JSGF V1.0;\ngrammar random;\n" + "\n".join(rules)


def _text(node):
    if isinstance(node, str):
        return node
    kind, first, second = node[0], _text(node[1]), node[2:] and _text(node[2])
    return {
        "series": f"({first} {second})",
        "either": f"({first} | {second})",
        "weighted": f"(/5/ {first} | /{node[-1]}/ {second})",
        "optional": f"[{first}]",
    }.get(kind, f"(({first}) {kind})")


def sentences(grammar, most_words):
    """The best probability of each (rule, words, slots), straight from the rules."""

    def best(pairs):
        found = {}
        for key, weight in pairs:
            found[key] = max(weight, found.get(key, 0))
        return found

    def joined(heads, tails, room):
        return best(
            ((words + more, tuple(sorted((dict(slots) | dict(later)).items()))), a * b)
            for ((words, slots), a), ((more, later), b) in product(heads.items(), tails.items())
            if len(words + more) <= room
        )

    def of(node, room):
        if node in WORDS or node in ("<NULL>", "<VOID>"):
            words = (node,) * (node in WORDS)
            return {(words, ()): 1} if node != "<VOID>" and len(words) <= room else {}
        if isinstance(node, str):
            return of(grammar[node[1:-1]], room)
        kind, first = node[0], of(node[1], room)
        if kind == "series":
            used = min((len(words) for words, _ in first), default=room + 1)
            return joined(first, of(node[2], room - used), room) if first else {}
        if kind in ("either", "weighted"):
            share = node[3] / 5 if kind == "weighted" else 1
            others = ((key, weight * share) for key, weight in of(node[2], room).items() if share)
            return best([*first.items(), *others])
        if kind.startswith("{"):
            slot, _, value = kind[1:-1].partition("=")
            return best(
                pair
                for (words, slots), weight in first.items()
                for fill in [((slot, value or " ".join(words)),) * bool(value or words)]
                for pair in joined({(words, slots): weight}, {((), fill): 1}, room).items()
            )
        total = first
        while kind != "optional" and total != (
            more := best([*total.items(), *joined(total, first, room).items()])
        ):
            total = more
        return total if kind == "+" else total | {((), ()): 1}

    return {
        (rule, words, slots): weight
        for rule in RULES
        for (words, slots), weight in of(grammar[rule], most_words).items()
        if words
    }
