//! Object instances and their owners, a page at a time.

use std::collections::BTreeSet;

use tutti_proto::ObjectInstanceHandle;

use super::View;
use crate::objects::{Object, Owner};

/// Some of the instances that match a filter.
#[derive(Clone, Debug)]
pub struct Page {
    /// How many match.
    pub total: usize,
    /// Oldest first.
    pub instances: Vec<Instance>,
}

/// An object instance.
#[derive(Clone, Debug)]
pub struct Instance {
    /// Its name.
    pub name: String,
    /// The class as which it was registered, from the root.
    pub class: String,
    /// All that the class has.
    pub attributes: Vec<Attribute>,
}

/// An attribute of an [`Instance`].
#[derive(Clone, Debug)]
pub struct Attribute {
    /// Its name.
    pub name: String,
    /// The federate that owns it.
    pub owner: Option<String>,
}

impl<'a> View<'a> {
    /// Those that federates have registered.
    pub(super) fn instances(self) -> impl Iterator<Item = (ObjectInstanceHandle, &'a Object)> {
        self.federation.objects.live().filter(|(_, object)| object.attributes[0].owner != Owner::Rti)
    }

    /// The instances whose name, class or an owner's name contains `filter`, in any case of ASCII letters.
    pub fn objects(self, filter: &str, offset: usize, limit: usize) -> Page {
        let federation = self.federation;
        let has =
            |text: &str| text.as_bytes().windows(filter.len()).any(|it| it.eq_ignore_ascii_case(filter.as_bytes()));
        let owners = federation.members.iter().filter(|(_, member)| !filter.is_empty() && has(&member.name));
        let owners: BTreeSet<Owner> = owners.map(|(slot, _)| Owner::Federate(slot)).collect();
        let matches = |(handle, object): &(ObjectInstanceHandle, &Object)| {
            filter.is_empty()
                || has(&object.name(*handle))
                || has(super::wiring::short(&federation.catalog[object.class].name))
                || object.attributes.iter().any(|state| owners.contains(&state.owner))
        };
        let mut page = Page { total: 0, instances: Vec::new() };
        for (handle, object) in self.instances().filter(matches) {
            if page.total >= offset && page.instances.len() < limit {
                page.instances.push(self.instance(handle, object));
            }
            page.total += 1;
        }
        page
    }

    fn instance(self, handle: ObjectInstanceHandle, object: &Object) -> Instance {
        let federation = self.federation;
        let attributes = federation.attributes_of(object).map(|(attribute, state)| Attribute {
            name: federation.catalog[attribute].name.clone(),
            owner: match state.owner {
                Owner::Federate(slot) => Some(federation.members[slot].name.to_string()),
                Owner::Nobody | Owner::Rti => None,
            },
        });
        let class = federation.catalog[object.class].name.clone();
        Instance { name: object.name(handle).into_owned(), class, attributes: attributes.collect() }
    }
}
