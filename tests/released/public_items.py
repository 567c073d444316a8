"""Writes a Rust module that uses every public item of a release's libraries, as released.

It compiles only while each path, signature, field, variant and trait implementation holds.
Usage: python3 tests/released/public_items.py RUSTDOC_JSON... > public_items.rs
"""

import json
import sys
from pathlib import Path
from typing import Any

Json = dict[str, Any]

# Rustdoc names where an item is defined, which may be a private module.
OUTSIDE_PATHS = {
    "core::iter::traits::iterator::Iterator": "Iterator",
    "core::iter::traits::collect::IntoIterator": "IntoIterator",
    "core::iter::traits::exact_size::ExactSizeIterator": "ExactSizeIterator",
    "core::iter::traits::double_ended::DoubleEndedIterator": "DoubleEndedIterator",
    "alloc::collections::btree::map::BTreeMap": "std::collections::BTreeMap",
    "core::ops::function::Fn": "Fn",
    "core::ops::function::FnMut": "FnMut",
    "core::ops::function::FnOnce": "FnOnce",
    "core::fmt::Debug": "std::fmt::Debug",
    "core::fmt::Display": "std::fmt::Display",
    "core::error::Error": "std::error::Error",
    "core::hash::Hash": "std::hash::Hash",
    "std::io::Read": "std::io::Read",
    "std::io::error::Error": "std::io::Error",
    "jiff::civil::date::Date": "jiff::civil::Date",
}
PRELUDE_TYPES = {"Option", "Result", "Vec", "String", "Box"}
PRELUDE_COMPARISONS = {"PartialEq", "Eq", "PartialOrd", "Ord"}
PRELUDE_TRAITS = {"Clone", "Copy", "Default", "From", "Into", "AsRef", "Send", "Sync", "Sized"}
PRELUDE = PRELUDE_TYPES | PRELUDE_COMPARISONS | PRELUDE_TRAITS
# Traits that callers cannot name, or that no caller of these libraries relies on.
UNCHECKED_TRAITS = {
    "StructuralPartialEq",
    "Freeze",
    "Unpin",
    "UnsafeUnpin",
    "UnwindSafe",
    "RefUnwindSafe",
    "TrivialClone",
}


def tagged(value: Json | str) -> tuple[str, Any]:
    """The name and the content of one of rustdoc's enum values."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


def angled(parts: list[str]) -> str:
    return f"<{', '.join(parts)}>" if parts else ""


class Library:
    """One crate's public items, and the code that uses them."""

    def __init__(self, document: Json) -> None:
        self.document = document
        self.exports: list[tuple[str, Json]] = []
        root = self.item(document["root"])
        self.name: str = root["name"]
        self.collect(root, "")
        self.paths = {item["id"]: path for path, item in self.exports}
        self.lines: list[str] = []
        # What `Self` stands for, and what to write for a lifetime that is left out.
        self.own_type = ""
        self.elided = ""

    def item(self, number: int) -> Json:
        found: Json = self.document["index"][str(number)]
        return found

    def collect(self, module: Json, prefix: str) -> None:
        for item in map(self.item, module["inner"]["module"]["items"]):
            name = item["name"]
            if reexport := item["inner"].get("use"):
                name, item = reexport["name"], self.item(reexport["id"])
            if "module" in item["inner"]:
                self.collect(item, f"{prefix}{name}::")
            else:
                self.exports.append((f"lib::{prefix}{name}", item))

    def path(self, path: Json) -> str:
        name = self.paths.get(path["id"])
        if name is None:
            parts = self.document["paths"][str(path["id"])]["path"]
            name = parts[-1] if parts[-1] in PRELUDE else OUTSIDE_PATHS["::".join(parts)]
        if not path["args"]:
            return name
        kind, given = tagged(path["args"])
        if kind == "parenthesized":
            inputs = ", ".join(map(self.type, given["inputs"]))
            return f"{name}({inputs}) -> {self.type(given['output'])}"
        arguments = [one.get("lifetime") or self.type(one["type"]) for one in given["args"]]
        arguments = [self.elided or one if one == "'_" else one for one in arguments]
        for one in given["constraints"]:
            arguments.append(f"{one['name']} = {self.type(one['binding']['equality']['type'])}")
        return name + angled(arguments)

    def bounds(self, bounds: list[Json]) -> str:
        traits = [one["trait_bound"]["trait"] for one in bounds if "trait_bound" in one]
        return " + ".join(map(self.path, traits))

    def type(self, described: Json | None) -> str:
        kind, inner = tagged(described or {"tuple": []})
        match kind:
            case "primitive" | "generic":
                return self.own_type if inner == "Self" else str(inner)
            case "resolved_path":
                return self.path(inner)
            case "borrowed_ref":
                lifetime = inner["lifetime"] or self.elided
                mutable = "mut " if inner["is_mutable"] else ""
                return f"&{lifetime}{' ' if lifetime else ''}{mutable}{self.type(inner['type'])}"
            case "slice":
                return f"[{self.type(inner)}]"
            case "array":
                return f"[{self.type(inner['type'])}; {inner['len']}]"
            case "tuple":
                return f"({', '.join(map(self.type, inner))})"
            case "impl_trait":
                return f"impl {self.bounds(inner)}"
        raise NotImplementedError(f"a type of the kind {kind}")

    def parameters(self, generics: Json) -> list[str]:
        if generics["where_predicates"]:
            raise NotImplementedError("a where clause")
        declared = []
        for parameter in generics["params"]:
            kind, inner = tagged(parameter["kind"])
            if kind == "lifetime":
                declared.append(parameter["name"])
            elif not inner["is_synthetic"]:
                bounds = self.bounds(inner["bounds"])
                declared.append(parameter["name"] + (f": {bounds}" if bounds else ""))
        return declared

    def check(self, generics: list[str], rest: str) -> None:
        ordered = sorted(generics, key=lambda parameter: not parameter.startswith("'"))
        self.lines.append(f"const _: () = {{ fn f{angled(ordered)}{rest} }};")

    def use_function(self, path: str, function: Json, outer: list[str]) -> None:
        generics = outer + self.parameters(function["generics"])
        inputs = function["sig"]["inputs"]
        types = [self.type(described) for _, described in inputs]
        if inputs and inputs[0][0] == "self" and types[0].startswith("&"):
            self.elided = "'s"
            generics.append(self.elided)
            types[0] = self.type(inputs[0][1])
        output = self.type(function["sig"]["output"])
        self.elided = ""
        names = ["this" if name == "self" else f"a{i}" for i, (name, _) in enumerate(inputs)]
        declared = ", ".join(f"{name}: {kind}" for name, kind in zip(names, types, strict=True))
        self.check(generics, f"({declared}) -> {output} {{ {path}({', '.join(names)}) }}")

    def use_implementation(self, path: str, block: Json) -> None:
        trait = block["trait"]
        if block["blanket_impl"] or block["is_negative"]:
            return
        if trait and trait["path"].split("::")[-1] in UNCHECKED_TRAITS:
            return
        generics = self.parameters(block["generics"] | {"where_predicates": []})
        self.own_type = self.type(block["for"]).replace("'_", "'static")
        if trait:
            bound = self.path(trait)
            generics = [f"T: {bound}" if one == "T" else one for one in generics]
            needs = f"fn is<U: {bound}>() {{}}"
            self.check(generics, f"() {{ {needs} is::<{self.own_type}>() }}")
            return
        self.own_type = self.type(block["for"])
        for member in map(self.item, block["items"]):
            kind, inner = tagged(member["inner"])
            if kind == "function":
                self.use_function(f"{path}::{member['name']}", inner, generics)
            else:
                self.use_constant(f"{path}::{member['name']}", inner)

    def use_constant(self, path: str, constant: Json) -> None:
        self.lines.append(f"const _: {self.type(constant['type'])} = {path};")

    def use_fields(self, path: str, holder: Json, shape: Json | str, generics: list[str]) -> None:
        """Reads a struct's or a variant's fields, and builds one if callers can."""
        kind, inner = tagged(shape)
        if kind == "tuple":
            fields = [self.item(number) for number in inner if number is not None]
            is_whole = None not in inner
        else:
            fields = [self.item(number) for number in inner["fields"]] if inner else []
            is_whole = not (inner and inner["has_stripped_fields"])
        bound = "".join(f"{field['name']}: a{i}, " for i, field in enumerate(fields))
        types = [self.type(field["inner"]["struct_field"]) for field in fields]
        typed = [f"a{i}: {kind}" for i, kind in enumerate(types)]
        if is_whole and "non_exhaustive" not in holder["attrs"]:
            built = f"{path} {{ {bound}}}"
            self.check(generics, f"({', '.join(typed)}) -> {self.own_type} {{ {built} }}")
        elif fields or "variant" in holder["inner"]:
            reads = "".join(f"let _: {kind} = a{i}; " for i, kind in enumerate(types))
            arms = f"{path} {{ {bound}.. }} => {{ {reads}}} _ => {{}}"
            self.check(generics, f"(this: {self.own_type}) {{ match this {{ {arms} }} }}")

    def use_type(self, path: str, item: Json) -> None:
        kind, inner = tagged(item["inner"])
        generics = self.parameters(inner["generics"])
        self.own_type = path + angled([parameter.split(":")[0] for parameter in generics])
        if kind == "type_alias":
            target = self.type(inner["type"])
            self.check(generics, f"(this: {self.own_type}) -> {target} {{ this }}")
            return
        if kind == "struct":
            self.use_fields(path, item, inner["kind"], generics)
        else:
            variants = {f"{path}::{one['name']}": one for one in map(self.item, inner["variants"])}
            for name, variant in variants.items():
                self.use_fields(name, variant, variant["inner"]["variant"]["kind"], generics)
            if "non_exhaustive" not in item["attrs"]:
                arms = " | ".join(f"{name} {{ .. }}" for name in variants)
                self.check(generics, f"(this: {self.own_type}) {{ let ({arms}) = this; }}")
        for block in map(self.item, inner["impls"]):
            self.use_implementation(path, block["inner"]["impl"])

    def module(self) -> str:
        for path, item in sorted(self.exports, key=lambda export: export[0]):
            kind, inner = tagged(item["inner"])
            match kind:
                case "function":
                    self.use_function(path, inner, [])
                case "constant":
                    self.use_constant(path, inner)
                case "struct" | "enum" | "type_alias":
                    self.use_type(path, item)
                case _:
                    raise NotImplementedError(f"an item of the kind {kind}")
        lines = [f"mod {self.name} {{", f"use ::{self.name} as lib;", *self.lines, "}"]
        return "\n".join(lines)


if __name__ == "__main__":
    print("// Generated by tests/released/public_items.py. Never edit it to make a change pass.")
    print("#![allow(unreachable_patterns, unused_parens)]")
    for file in sys.argv[1:]:
        print(Library(json.loads(Path(file).read_text(encoding="utf-8"))).module())
