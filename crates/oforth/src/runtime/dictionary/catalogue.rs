//! Enters the built-in words in a new dictionary. Only their headers are read here: a body in
//! Oforth is compiled when it is first needed, which keeps start-up short.

use super::{Attribute, Class, Constant, Dictionary, Id, Kind, Origin, Routine, Shape, Side, Word};
use super::{COLLECTION_RANK, STRING_RANK, known};
use crate::runtime::code::{Body, Instr};

pub struct RustWord {
    pub header: &'static str,
    pub documentation: Documentation,
    pub body: Body,
}

pub enum Part {
    Source(&'static str),
    Rust(&'static [RustWord]),
    /// Reaches files, processes, the network, the environment or raw memory: a sandbox lacks it.
    Unsandboxed(&'static Part),
}

pub struct Package {
    pub name: &'static str,
    pub summary: &'static str,
    /// A class must come before its subclasses and its `is:` lines.
    pub parts: &'static [Part],
}

/// Only for people to read. A part that a word lacks is empty.
#[derive(Clone, Copy, Default)]
pub struct Documentation {
    pub picture: &'static str,
    pub help: &'static str,
    /// Code, `==>`, and what it prints.
    pub example: &'static str,
}

/// A documented word, or one implementation of a method.
#[derive(Clone, Copy)]
pub struct Entry {
    pub word: Id,
    pub owner: Option<(Id, Side)>,
    pub package: Id,
    pub documentation: Documentation,
}

/// What has been read of a declaration before its name.
#[derive(Default)]
struct Preamble {
    documentation: Documentation,
    is_public: bool,
    is_higher_order: bool,
}

struct Catalogue {
    dictionary: Dictionary,
    package: Id,
    preamble: Preamble,
}

pub fn load(packages: &[Package], is_sandboxed: bool) -> Dictionary {
    let dictionary = Dictionary::default();
    let mut catalogue =
        Catalogue { dictionary, package: known::OFORTH, preamble: Preamble::default() };
    for name in known::NAMES {
        catalogue.id(name);
    }
    for package in packages {
        // A package is itself a word of the core.
        catalogue.package = known::OFORTH;
        catalogue.package =
            catalogue.declare(package.name, Kind::Package(Default::default()), None);
        for part in package.parts {
            catalogue.part(part, is_sandboxed);
        }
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
                    self.preamble.documentation = word.documentation;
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
                Some(comment) => self.comment(comment),
                None if item.trim_end().is_empty() => self.preamble = Preamble::default(),
                None => self.declaration(item, None),
            }
        }
    }

    fn comment(&mut self, text: &'static str) {
        let documentation = &mut self.preamble.documentation;
        match text.strip_prefix("( ").and_then(|rest| rest.strip_suffix(" )")) {
            Some(picture) => documentation.picture = picture,
            None if documentation.help.is_empty() => documentation.help = text,
            None => documentation.example = text,
        }
    }

    /// Takes them from the start of a declaration, and gives its first name and what follows.
    fn modifiers(&mut self, mut text: &'static str) -> (&'static str, &'static str) {
        loop {
            let (name, rest) = split_name(text);
            match name {
                "public" => self.preamble.is_public = true,
                "higher-order" => self.preamble.is_higher_order = true,
                _ => return (name, rest),
            }
            text = rest;
        }
    }

    fn declaration(&mut self, text: &'static str, body: Option<Body>) {
        let (first, after_first) = self.modifiers(text);
        let (second, after_second) = split_name(after_first);
        let (third, rest) = split_name(after_second);
        match (first, second, body) {
            (":" | "immediate:", name, body) => {
                self.function(
                    name,
                    first == "immediate:",
                    body.unwrap_or(Body::Source(after_second)),
                );
            }
            ("const:", name, Some(Body::Constant(compute))) => {
                self.declare(name, Kind::Constant(Constant::Computed(compute)), None);
            }
            ("tvar:", name, _) => {
                self.declare(name, Kind::Variable { is_assigned: false }, None);
            }
            (number, "const:", _) => {
                self.declare(third, Kind::Constant(Constant::Number(number)), None);
            }
            (target, "alias:", _) => {
                let kind = Kind::Alias(self.id(&target[1..]));
                self.declare(third, kind, None);
            }
            ("Property", "new:", _) => {
                self.declare(third, Kind::Property(Box::default()), None);
            }
            (parent, "Class", _) => self.class(parent, rest),
            (owner, "is:", _) => {
                let property = self.id(third);
                self.declared_class(owner).properties.push(property);
            }
            (owner, "requires:", _) => {
                let method = self.id(third);
                self.declared_class(owner).requirements.push(method);
            }
            (owner, "method:" | "virtual:" | "classMethod:", body) => {
                let side = if second == "classMethod:" { Side::Class } else { Side::Instance };
                let owner = Some((self.id(owner), side));
                self.method(third, owner, second != "method:", body.unwrap_or(Body::Source(rest)));
            }
            _ => panic!("not a declaration: {text}"),
        }
        self.preamble = Preamble::default();
    }

    fn function(&mut self, name: &'static str, is_immediate: bool, body: Body) {
        let routine = self.dictionary.routines.len();
        let word = self.declare(name, Kind::Function { routine, is_immediate }, None);
        let origin = self.dictionary[word].origin;
        self.dictionary.add_routine(Routine { word, owner: None, origin, is_virtual: false, body });
    }

    fn declared_class(&mut self, name: &'static str) -> &mut Class {
        let id = self.id(name);
        self.dictionary.class_mut(id).expect("a class is declared before what it has")
    }

    fn class(&mut self, parent: &'static str, text: &'static str) {
        let (name, attributes) = split_name(text);
        let parent = self.dictionary.built_in(parent).filter(|_| name != "Object");
        let mut class = parent.map_or_else(Class::default, |parent| self.dictionary.derive(parent));
        let id = self.id(name);
        class.shape = match id {
            known::ARRAY => Shape::Items,
            known::BUFFER => Shape::Bytes,
            known::STRING => Shape::Characters,
            known::INTEGER | known::FLOAT | known::NULL | known::SYMBOL | known::BLOCK => {
                Shape::Opaque
            }
            known::WORD | known::FILE | known::CHANNEL => Shape::Opaque,
            _ => class.shape,
        };
        class.priority = match id {
            known::INTEGER => 2,
            known::FLOAT => 40,
            known::BUFFER => STRING_RANK,
            known::COLLECTION => COLLECTION_RANK,
            _ => class.priority,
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
        let wanted = match body {
            Body::Inline([Instr::Apply(op)]) => op.inputs(),
            Body::Specialised(arity, _) => arity,
            // With the runnable in the key, each block gets a copy of the method tuned to itself.
            _ if self.preamble.is_higher_order => 2,
            _ => 1,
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
        let is_private = name.starts_with('_') && !self.preamble.is_public;
        let origin = if is_private { Origin::Private } else { self.public_origin() };
        let word = &mut self.dictionary[id];
        assert!(matches!(word.kind, Kind::Reserved), "'{name}' is declared twice");
        word.kind = kind;
        word.origin = origin;
        word.package = self.package;
        self.document(id, owner);
        id
    }

    fn document(&mut self, word: Id, owner: Option<(Id, Side)>) {
        let documentation = self.preamble.documentation;
        let described = &self.dictionary[word];
        let speaks_for_itself = matches!(described.kind, Kind::Alias(_));
        if described.origin != Origin::Private
            && (!documentation.help.is_empty() || speaks_for_itself)
        {
            let package = self.package;
            self.dictionary.entries.push(Entry { word, owner, package, documentation });
        }
    }

    /// The word with this name, which need not be declared yet.
    fn id(&mut self, name: &'static str) -> Id {
        let Dictionary { built_in, words, .. } = &mut self.dictionary;
        *built_in.entry(name).or_insert_with(|| {
            let package = known::OFORTH;
            let origin = Origin::Core;
            let kind = Kind::Reserved;
            words.push(Word { name: name.into(), package, origin, kind, is_forgotten: false });
            words.len() as Id - 1
        })
    }
}
