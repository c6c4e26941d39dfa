//! Gives primary keys types of their own, and carries those and the user's types along references.

use std::collections::{BTreeMap, BTreeSet};

use super::context::{Context, Field, Named};
use crate::schema::model::{Element, TableKind};
use crate::types::Type;

/// The position of a struct, and of a field in it.
type Place = (usize, usize);

/// For each field, the fields that it refers to.
struct Parents(BTreeMap<Place, Vec<Place>>);

impl Parents {
    /// The field itself, and then all that its references lead to, the nearest first.
    fn reached(&self, start: Place) -> Vec<Place> {
        let (mut found, mut done) = (vec![start], 0);
        while let Some(place) = found.get(done) {
            for parent in self.0.get(place).into_iter().flatten() {
                if !found.contains(parent) {
                    found.push(*parent);
                }
            }
            done += 1;
        }
        found
    }

    /// Whether it refers to nothing, or only round a ring back to itself.
    fn is_root(&self, place: Place) -> bool {
        (self.reached(place).into_iter()).all(|other| self.reached(other).contains(&place))
    }
}

impl<'a> Context<'a> {
    /// Gives the structs whose keys get a type of their own.
    pub(super) fn carry_types(&mut self, id_types: bool) -> BTreeSet<usize> {
        let (parents, mut carried, mut owners) = (self.parents(), Vec::new(), BTreeSet::new());
        for (at, found) in self.structs.iter().enumerate() {
            for place in (0..found.fields.len()).map(|field| (at, field)) {
                let reached = parents.reached(place);
                let mut fields = reached.iter().filter_map(|place| self.field(*place));
                let ids = reached.iter().filter(|place| {
                    id_types && self.can_be_id(**place) && parents.is_root(**place)
                });
                if let Some(source) = fields.find(|field| field.has_given_type()) {
                    carried.push((place, source.holds.clone(), source.named));
                } else if let (Some((owner, _)), Some(field)) = (ids.min(), self.field(place)) {
                    owners.insert(*owner);
                    carried.push((place, field.holds.clone(), Named::Id(*owner)));
                }
            }
        }
        for ((owner, at), holds, named) in carried {
            if let Some(field) = self
                .structs
                .get_mut(owner)
                .and_then(|found| found.fields.get_mut(at))
            {
                (field.holds, field.named) = (holds, named);
            }
        }
        owners
    }

    fn field(&self, (owner, at): Place) -> Option<&Field<'a>> {
        self.structs.get(owner)?.fields.get(at)
    }

    /// A column of another type than its parent's could not hold the parent's Rust type, so that reference carries nothing.
    fn parents(&self) -> Parents {
        let mut parents = BTreeMap::<_, Vec<_>>::new();
        let holds = |place| self.field(place).map(|field| &field.column.holds);
        for (at, child) in self.structs.iter().enumerate() {
            let links = child
                .table
                .references
                .iter()
                .filter_map(|live| self.link(child, live).ok());
            for link in links {
                let pairs = link.columns.iter().zip(&link.key);
                for (own, key) in pairs.map(|(own, key)| ((at, *own), (link.parent, *key))) {
                    if holds(own) == holds(key) {
                        parents.entry(own).or_default().push(key);
                    }
                }
            }
        }
        // A catalog may list references in any order.
        parents.values_mut().for_each(|keys| keys.sort_unstable());
        Parents(parents)
    }

    /// A key such as a date means more than the identity of a row, and a view's key is most often that of some table.
    fn can_be_id(&self, place @ (owner, at): Place) -> bool {
        let is_whole_key = (self.structs.get(owner))
            .is_some_and(|found| found.primary_key == [at] && found.table.kind == TableKind::Table);
        is_whole_key
            && self
                .field(place)
                .is_some_and(|field| match field.holds.element {
                    Element::Builtin(ty) if !field.holds.is_array => {
                        ty.is_integer()
                            || matches!(ty, Type::Text | Type::Uuid | Type::Bytes | Type::Decimal)
                    }
                    _ => false,
                })
    }
}
