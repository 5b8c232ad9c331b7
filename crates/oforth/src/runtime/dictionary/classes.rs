//! Classes and properties, and the search for a method's implementation.

use super::{Dictionary, Id, Kind, Origin, Routine, RoutineId, known};
use crate::runtime::{fail, values};
use angort_engine::{Result, Tag};
use std::sync::Arc;

/// Values of [`Class::priority`].
pub const STRING_RANK: i64 = 1024;
pub const COLLECTION_RANK: i64 = 2048;

/// The built-in packages that add methods to the core's classes, and which the manual does not list.
const ADDITIONS: &[&str] = &["compat", "math", "chars", "reflect"];

/// Whether a method is for a class's instances or for the class itself.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Side {
    Instance,
    Class,
}

/// What an instance is made of.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Shape {
    #[default]
    Attributes,
    Items,
    /// An array that has attributes. The first is hidden, and is a plain array of the items.
    ItemsAndAttributes,
    Bytes,
    Characters,
    /// Only built-in words can make one.
    Opaque,
}

#[derive(Clone)]
pub struct Attribute {
    pub name: Arc<str>,
    pub is_mutable: bool,
}

/// Also describes a property, which has no parent.
#[derive(Clone, Default)]
pub struct Class {
    pub parent: Option<Id>,
    pub shape: Shape,
    /// The inherited ones first.
    pub attributes: Vec<Attribute>,
    pub properties: Vec<Id>,
    pub requirements: Vec<Id>,
    /// In arithmetic on two classes, the lower is converted to the higher.
    pub priority: i64,
    /// It has instances or subclasses, so it can gain no attribute.
    pub is_settled: bool,
}

impl Class {
    pub fn add_attribute(&mut self, attribute: Attribute) -> Result<()> {
        if self.shape == Shape::Items {
            self.shape = Shape::ItemsAndAttributes;
            self.attributes.push(Attribute { name: "(items)".into(), is_mutable: true });
        }
        if !matches!(self.shape, Shape::Attributes | Shape::ItemsAndAttributes) {
            return Err(fail("a subclass of this built-in class cannot have attributes"));
        }
        if self.attributes.iter().any(|other| other.name == attribute.name) {
            return Err(fail(format!("there is already an attribute '{}'", attribute.name)));
        }
        self.attributes.push(attribute);
        Ok(())
    }

    /// The attributes that a program can name.
    pub fn named_attributes(&self) -> &[Attribute] {
        &self.attributes[usize::from(self.shape == Shape::ItemsAndAttributes)..]
    }
}

impl Dictionary {
    /// A class or a property.
    pub fn class(&self, id: Id) -> Option<&Class> {
        match &self[id].kind {
            Kind::Class(class) | Kind::Property(class) => Some(class),
            _ => None,
        }
    }

    pub fn class_mut(&mut self, id: Id) -> Option<&mut Class> {
        match &mut self[id].kind {
            Kind::Class(class) | Kind::Property(class) => Some(class),
            _ => None,
        }
    }

    /// The description of a new subclass.
    pub fn derive(&mut self, parent: Id) -> Class {
        let Some(class) = self.class_mut(parent) else { return Class::default() };
        class.is_settled = true;
        let Class { shape, attributes, priority, .. } = class.clone();
        Class { parent: Some(parent), shape, attributes, priority, ..Class::default() }
    }

    pub fn class_of(&self, tag: Tag) -> Id {
        let Some(word) = values::word_with_tag(tag) else { return values::class_with_tag(tag) };
        match self[word].kind {
            Kind::Reserved => known::WORD,
            Kind::Function { .. } => known::FUNCTION,
            Kind::Method { .. } => known::METHOD,
            Kind::Block(_) => known::BLOCK,
            Kind::Class(_) => known::CLASS,
            Kind::Property(_) => known::PROPERTY,
            Kind::Constant(_) => known::CONSTANT,
            Kind::Variable { .. } => known::VARIABLE,
            Kind::Alias(_) => known::ALIAS,
            Kind::Package(_) => known::PACKAGE,
        }
    }

    /// A class, its properties, its parent, the parent's properties, and so on.
    pub fn lineage(&self, class: Id) -> impl Iterator<Item = Id> {
        let classes = std::iter::successors(Some(class), |id| self.class(*id)?.parent);
        classes.flat_map(|id| {
            let properties = self.class(id).map_or(&[][..], |class| &class.properties);
            std::iter::once(id).chain(properties.iter().copied())
        })
    }

    /// Whether a class or property itself does.
    pub fn implements(&self, owner: Id, side: Side, method: Id) -> bool {
        self.methods.contains_key(&(owner, side, method))
    }

    pub fn inherited(&self, class: Id, side: Side, method: Id) -> Option<RoutineId> {
        let implementation = |owner| self.methods.get(&(owner, side, method)).copied();
        let mut found = self.lineage(class).filter_map(implementation);
        let nearest = found.next()?;
        let is_programs = |id: &RoutineId| self.routines[*id].origin == Origin::Program;
        Some(if self.gives_way(nearest) {
            found.find(is_programs).unwrap_or(nearest)
        } else {
            nearest
        })
    }

    /// A program cannot have meant one of our own additions to hide its method for a parent class.
    fn gives_way(&self, routine: RoutineId) -> bool {
        let Routine { word, origin, is_virtual, .. } = self.routines[routine];
        let package = &*self[self[word].package].name;
        origin == Origin::Optional && !is_virtual && ADDITIONS.contains(&package)
    }

    /// What a receiver with this tag runs. A class is also an instance of `Class`.
    pub fn implementation(&self, receiver: Tag, method: Id) -> Option<RoutineId> {
        let class = self.class_of(receiver);
        let itself = values::word_with_tag(receiver).filter(|_| class == known::CLASS);
        let own = itself.and_then(|itself| self.inherited(itself, Side::Class, method));
        own.or_else(|| self.inherited(class, Side::Instance, method))
    }

    /// What a built-in word runs. A program's collection may use the name of a method that is not
    /// virtual, such as `left`, for something else, so built-in words keep to the one they know.
    pub fn implementation_for_built_in(&self, receiver: Tag, method: Id) -> Option<RoutineId> {
        const GENERAL: [Id; 5] =
            [known::OBJECT, known::COLLECTION, known::ARRAY, known::BUFFER, known::STRING];
        let class = self.class_of(receiver);
        let mut lineage = self.lineage(class).filter(|id| self[*id].origin != Origin::Program);
        let is_subclass = self[class].origin == Origin::Program
            && self.lineage(class).any(|id| id == known::COLLECTION);
        let built_in = lineage.find_map(|id| self.methods.get(&(id, Side::Instance, method)));
        let fixed = built_in.copied().filter(|id| {
            let Routine { owner, origin, is_virtual, .. } = self.routines[*id];
            let is_general = owner.is_some_and(|(owner, _)| GENERAL.contains(&owner));
            is_subclass && is_general && origin != Origin::Program && !is_virtual
        });
        fixed.or_else(|| self.implementation(receiver, method))
    }

    pub fn has_inner_array(&self, receiver: Tag) -> bool {
        let class = self.class(self.class_of(receiver));
        class.is_some_and(|class| class.shape == Shape::ItemsAndAttributes)
    }

    /// Whether the routine works on bare items, which this receiver keeps in an inner array.
    pub fn is_for_inner_array(&self, receiver: Tag, routine: RoutineId) -> bool {
        let Routine { owner, origin, .. } = self.routines[routine];
        origin != Origin::Program
            && owner == Some((known::ARRAY, Side::Instance))
            && self.has_inner_array(receiver)
    }

    /// The methods that a class or property itself implements.
    pub fn methods_of(&self, owner: Id, side: Side) -> Vec<Id> {
        let keys = self.methods.keys().filter(|key| (key.0, key.1) == (owner, side));
        let mut methods: Vec<_> = keys.map(|key| key.2).collect();
        methods.retain(|id| self[*id].origin != Origin::Private);
        methods.sort_by_key(|id| &self[*id].name);
        methods
    }

    /// Whether a program may give `owner` its own implementation.
    pub fn may_implement(&self, owner: Id, side: Side, method: Id) -> bool {
        self.inherited(owner, side, method).is_none_or(|routine| {
            let routine = &self.routines[routine];
            let is_borrowed = routine.owner.is_some_and(|(from, _)| {
                from != owner && matches!(self[from].kind, Kind::Property(_))
            });
            let is_built_in = routine.origin != Origin::Program;
            !routine.is_final() && (routine.is_virtual || is_borrowed || is_built_in)
        })
    }

    pub fn implement(&mut self, routine: Routine) {
        if let Some((owner, side)) = routine.owner {
            self.methods.insert((owner, side, routine.word), self.routines.len());
        }
        self.add_routine(routine);
    }

    pub fn add_property(&mut self, class: Id, property: Id) -> Result<()> {
        let (current, wanted) = match (&self[class].kind, &self[property].kind) {
            (Kind::Class(current), Kind::Property(wanted)) => (current, wanted),
            // Under its old name `Indexable`, it was a property.
            (Kind::Class(current), Kind::Class(wanted)) if property == known::COLLECTION => {
                (current, wanted)
            }
            _ => return Err(fail("'is:' needs a class before it and a property after it")),
        };
        if self.lineage(class).any(|id| id == property) {
            return Ok(());
        }
        let class_name = &self[class].name;
        let property_name = &self[property].name;
        let is_missing = |method: &&Id| self.inherited(class, Side::Instance, **method).is_none();
        if let Some(method) = wanted.requirements.iter().find(is_missing) {
            let method = &self[*method].name;
            return Err(fail(format!(
                "{class_name} must implement #{method} to be {property_name}"
            )));
        }
        let is_built_in_array =
            current.shape == Shape::Items && self[class].origin != Origin::Program;
        if (current.is_settled || is_built_in_array) && !wanted.attributes.is_empty() {
            return Err(fail(format!(
                "{class_name} has instances or subclasses, so it cannot take the attributes of \
                 {property_name}"
            )));
        }
        let mut changed = current.clone();
        wanted.attributes.iter().try_for_each(|new| changed.add_attribute(new.clone()))?;
        changed.properties.push(property);
        self[class].kind = Kind::Class(changed);
        Ok(())
    }
}
