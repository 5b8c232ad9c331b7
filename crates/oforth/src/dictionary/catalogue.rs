//! Enters the built-in words in a new dictionary. Only their headers are read here: a body in
//! Oforth is compiled when it is first needed, which keeps start-up short.

use super::{Attribute, Class, Constant, Dictionary, Id, Kind, Origin, Routine, Shape, Side, Word};
use super::{COLLECTION_RANK, STRING_RANK, known};
use crate::code::{Body, Instr};
use crate::words::{PACKAGES, Part};

/// The documentation of a word, or of one implementation of a method.
#[derive(Clone, Copy)]
pub struct Entry {
    pub word: Id,
    pub owner: Option<(Id, Side)>,
    pub package: Id,
    /// The stack picture, two spaces, and the help; or the help alone.
    pub summary: &'static str,
    /// Code, `==>`, and what it prints.
    pub example: &'static str,
}

struct Catalogue {
    dictionary: Dictionary,
    package: Id,
    /// The documentation of the next declaration.
    comments: [&'static str; 2],
}

pub fn load(is_sandboxed: bool) -> Dictionary {
    let mut catalogue =
        Catalogue { dictionary: Dictionary::default(), package: known::OFORTH, comments: [""; 2] };
    known::NAMES.iter().for_each(|name| _ = catalogue.id(name));
    for package in PACKAGES {
        catalogue.package = known::OFORTH;
        catalogue.package =
            catalogue.declare(package.name, Kind::Package(Default::default()), None);
        package.parts.iter().for_each(|part| catalogue.part(part, is_sandboxed));
    }
    catalogue.dictionary
}

/// The first name in some text, and what follows it.
fn split_name(text: &'static str) -> (&'static str, &'static str) {
    let text = text.trim_start();
    let is_end =
        |(at, byte): &(usize, u8)| byte.is_ascii_whitespace() || (*byte == b'(' && *at > 0);
    text.split_at(text.bytes().enumerate().find(is_end).map_or(text.len(), |(at, _)| at))
}

impl Catalogue {
    fn part(&mut self, part: &Part, is_sandboxed: bool) {
        match part {
            Part::Source(text) => self.source(text),
            Part::Rust(words) => {
                for word in *words {
                    self.comments = [word.summary, word.example];
                    self.declaration(word.header, Some(word.body.clone()));
                }
            }
            Part::Unsandboxed(_) if is_sandboxed => {}
            Part::Unsandboxed(part) => self.part(part, is_sandboxed),
        }
    }

    /// A declaration starts at the margin, goes on in indented lines, and follows its comments.
    fn source(&mut self, mut text: &'static str) {
        while !text.is_empty() {
            let mut ends = text.match_indices('\n').map(|(at, _)| at + 1);
            let end = ends.find(|end| !text[*end..].starts_with(' ')).unwrap_or(text.len());
            let (item, rest) = text.split_at(end);
            text = rest;
            match item.trim_end().strip_prefix("\\ ") {
                Some(comment) => self.comments[usize::from(!self.comments[0].is_empty())] = comment,
                None if item.trim_end().is_empty() => self.comments = [""; 2],
                None => self.declaration(item, None),
            }
        }
    }

    fn declaration(&mut self, text: &'static str, body: Option<Body>) {
        let (first, after_first) = split_name(text);
        let (second, after_second) = split_name(after_first);
        let (third, rest) = split_name(after_second);
        match (first, second, body) {
            (":" | "immediate:", name, body) => {
                let routine = self.dictionary.routines.len();
                let kind = Kind::Function { routine, is_immediate: first != ":" };
                let word = self.declare(name, kind, None);
                let (origin, body) =
                    (self.dictionary[word].origin, body.unwrap_or(Body::Source(after_second)));
                self.dictionary.add_routine(Routine {
                    word,
                    owner: None,
                    origin,
                    is_virtual: false,
                    body,
                });
            }
            ("const:", name, Some(Body::Constant(compute))) => {
                self.declare(name, Kind::Constant(Constant::Computed(compute)), None);
            }
            ("tvar:", name, _) => {
                _ = self.declare(name, Kind::Variable { is_assigned: false }, None)
            }
            (number, "const:", _) => {
                _ = self.declare(third, Kind::Constant(Constant::Number(number)), None)
            }
            (target, "alias:", _) => {
                let kind = Kind::Alias(self.id(&target[1..]));
                self.declare(third, kind, None);
            }
            ("Property", "new:", _) => {
                _ = self.declare(third, Kind::Property(Box::default()), None)
            }
            (parent, "Class", _) => self.class(parent, rest),
            (owner, "is:" | "requires:", _) => {
                let (owner, other) = (self.id(owner), self.id(third));
                let class = self.dictionary.class_mut(owner).expect("a class is declared first");
                if second == "is:" { &mut class.properties } else { &mut class.requirements }
                    .push(other);
            }
            (owner, "method:" | "virtual:" | "classMethod:", body) => {
                let side = if second == "classMethod:" { Side::Class } else { Side::Instance };
                let owner = Some((self.id(owner), side));
                self.method(third, owner, second != "method:", body.unwrap_or(Body::Source(rest)));
            }
            _ => panic!("not a declaration: {text}"),
        }
        self.comments = [""; 2];
    }

    fn class(&mut self, parent: &'static str, text: &'static str) {
        let (name, attributes) = split_name(text);
        let parent = self.dictionary.built_in(parent).filter(|_| name != "Object");
        let mut class = parent.map_or_else(Class::default, |parent| self.dictionary.derive(parent));
        (class.shape, class.priority) = match self.id(name) {
            known::COLLECTION => (Shape::Attributes, COLLECTION_RANK),
            known::ARRAY => (Shape::Items, class.priority),
            known::BUFFER => (Shape::Bytes, STRING_RANK),
            known::STRING => (Shape::Characters, class.priority),
            known::INTEGER => (Shape::Opaque, 2),
            known::FLOAT => (Shape::Opaque, 40),
            known::NULL | known::SYMBOL | known::BLOCK | known::WORD => (Shape::Opaque, 0),
            known::FILE | known::CHANNEL => (Shape::Opaque, 0),
            _ => (class.shape, class.priority),
        };
        let attributes = attributes.split(['(', ',', ')']).map(str::trim);
        class.attributes.extend(attributes.filter(|text| !text.is_empty()).map(|text| {
            let name = text.strip_prefix("mutable ");
            Attribute { name: name.unwrap_or(text).into(), is_mutable: name.is_some() }
        }));
        self.declare(name, Kind::Class(Box::new(class)), None);
    }

    fn method(
        &mut self,
        name: &'static str,
        owner: Option<(Id, Side)>,
        is_virtual: bool,
        body: Body,
    ) {
        // With the runnable in the key, each block gets a copy of the method tuned to itself.
        let inputs = self.comments[0].split("--").next().unwrap_or_default();
        let takes_runnable = matches!(inputs.split_whitespace().rev().nth(1), Some("r" | "p"));
        let wanted = match body {
            Body::Inline([Instr::Apply(op)]) => op.inputs(),
            Body::Tailored(arity, _) => arity,
            _ => 1 + usize::from(takes_runnable),
        };
        let word = self.id(name);
        if let Kind::Method { arity, .. } = &mut self.dictionary[word].kind {
            *arity = wanted.max(*arity);
            self.document(word, owner);
        } else {
            self.declare(name, Kind::Method { arity: wanted, fallback: None }, owner);
        }
        let is_private = self.dictionary[word].origin == Origin::Private;
        let origin = if is_private { Origin::Private } else { self.public_origin() };
        self.dictionary.implement(Routine { word, owner, origin, is_virtual, body });
    }

    fn public_origin(&self) -> Origin {
        if self.package == known::OFORTH { Origin::Core } else { Origin::Optional }
    }

    fn declare(&mut self, name: &'static str, kind: Kind, owner: Option<(Id, Side)>) -> Id {
        let id = self.id(name);
        let is_private = name.starts_with('_') && self.comments[1].is_empty();
        let origin = if is_private { Origin::Private } else { self.public_origin() };
        let word = &mut self.dictionary[id];
        assert!(matches!(word.kind, Kind::Reserved), "'{name}' is declared twice");
        (word.kind, word.origin, word.package) = (kind, origin, self.package);
        self.document(id, owner);
        id
    }

    fn document(&mut self, word: Id, owner: Option<(Id, Side)>) {
        let [summary, example] = self.comments;
        let described = &self.dictionary[word];
        let speaks_for_itself = matches!(described.kind, Kind::Alias(_));
        if described.origin != Origin::Private && (!summary.is_empty() || speaks_for_itself) {
            let package = self.package;
            self.dictionary.entries.push(Entry { word, owner, package, summary, example });
        }
    }

    /// The word with this name, which need not be declared yet.
    fn id(&mut self, name: &'static str) -> Id {
        let Dictionary { built_in, words, .. } = &mut self.dictionary;
        *built_in.entry(name).or_insert_with(|| {
            let (package, origin, kind) = (known::OFORTH, Origin::Core, Kind::Reserved);
            words.push(Word { name: name.into(), package, origin, kind, is_forgotten: false });
            words.len() as Id - 1
        })
    }
}
