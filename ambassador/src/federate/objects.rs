//! Object instances: those that a federate has registered, and those that it has discovered.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::sync::Arc;

use serde_json::Value;
use tutti_fom::ObjectClass;
use tutti_proto::vocabulary::*;

use super::classes::{Class, ClassHandle, Kind, Wanted};
use super::member::Member;
use super::time::earliest_stamp;
use super::{Result, Time};

/// An object instance, this federate's or another's. Cloning it is cheap, and it can be the key of a map.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Object {
    name: Arc<str>,
    handle: ObjectInstanceHandle,
    pub(super) class: ObjectClassHandle,
    class_name: Arc<str>,
}

impl Object {
    /// Its name, which no other instance in the federation has.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The class as which this federate knows it, qualified but without the root.
    pub fn class(&self) -> &str {
        &self.class_name
    }

    /// Its handle, for the standard level.
    pub fn handle(&self) -> ObjectInstanceHandle {
        self.handle
    }
}

impl fmt::Display for Object {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&self.name)
    }
}

impl fmt::Debug for Object {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Object").field(&self.name).finish()
    }
}

#[derive(Default)]
pub(super) struct Objects {
    pub known: HashMap<ObjectInstanceHandle, Object>,
    /// Those that this federate registered, each with the latest stamp among its updates.
    own: BTreeMap<ObjectInstanceHandle, Option<LogicalTime>>,
}

impl Objects {
    pub fn add(&mut self, handle: ObjectInstanceHandle, class: &Class, name: &str) -> Object {
        let object = Object { name: name.into(), handle, class: class.handle.object(), class_name: class.name.clone() };
        self.known.insert(handle, object.clone());
        object
    }

    pub fn remove(&mut self, handle: ObjectInstanceHandle) -> Option<Object> {
        self.own.remove(&handle);
        self.known.remove(&handle)
    }
}

impl Member {
    pub async fn register<'a, C: ObjectClass>(&mut self, name: impl Into<Option<&'a str>>) -> Result<Object> {
        self.register_as(Wanted::of::<C>(Some(Kind::Object)), name.into()).await
    }

    pub async fn register_class<'a>(&mut self, class: &str, name: impl Into<Option<&'a str>>) -> Result<Object> {
        self.register_as(Wanted::named(class, Some(Kind::Object)), name.into()).await
    }

    async fn register_as(&mut self, class: Wanted<'_>, name: Option<&str>) -> Result<Object> {
        let bound = self.bind(class).await?;
        let class = bound.handle.object();
        let (handle, name) = match name {
            Some(name) => {
                self.reserve(name).await?;
                match self.rti.register_object_instance_with_name(class, name).await {
                    Ok(handle) => (handle, name.to_owned()),
                    Err(exception) => {
                        let _ = self.rti.release_object_instance_name(name).await;
                        return Err(exception);
                    }
                }
            }
            None => {
                let handle = self.rti.register_object_instance(class).await?;
                (handle, self.rti.get_object_instance_name(handle).await?)
            }
        };
        self.objects.own.insert(handle, None);
        Ok(self.objects.add(handle, &bound, &name))
    }

    async fn reserve(&mut self, name: &str) -> Result<()> {
        use Callback::{ObjectInstanceNameReservationFailed, ObjectInstanceNameReservationSucceeded};
        self.rti.reserve_object_instance_name(name).await?;
        let is_answer = |callback: &Callback| match callback {
            ObjectInstanceNameReservationSucceeded { object_instance_name }
            | ObjectInstanceNameReservationFailed { object_instance_name } => object_instance_name == name,
            _ => false,
        };
        match self.wait_for_callback(is_answer, "to reserve a name").await? {
            ObjectInstanceNameReservationSucceeded { .. } => Ok(()),
            _ => Err(ExceptionKind::ObjectInstanceNameInUse.because(format!("the name `{name}` is taken"))),
        }
    }

    pub async fn update<C: ObjectClass>(&mut self, object: &Object, values: &C) -> Result<()> {
        self.update_typed(object, values, None).await
    }

    pub async fn update_at<C: ObjectClass>(&mut self, object: &Object, values: &C, time: impl Time) -> Result<()> {
        self.update_typed(object, values, Some(time.into())).await
    }

    async fn update_typed<C: ObjectClass>(
        &mut self,
        object: &Object,
        values: &C,
        at: Option<LogicalTime>,
    ) -> Result<()> {
        let class = self.bind_members(ClassHandle::Object(object.class), Some(C::MEMBERS)).await?;
        self.update_encoded(object, class.encode_typed(values, |field| field.attribute)?, at).await
    }

    pub async fn update_values(&mut self, object: &Object, values: &Value) -> Result<()> {
        self.update_dynamic(object, values, None).await
    }

    pub async fn update_values_at(&mut self, object: &Object, values: &Value, time: impl Time) -> Result<()> {
        self.update_dynamic(object, values, Some(time.into())).await
    }

    async fn update_dynamic(&mut self, object: &Object, values: &Value, at: Option<LogicalTime>) -> Result<()> {
        let class = self.bind_members(ClassHandle::Object(object.class), None).await?;
        self.update_encoded(object, class.encode_dynamic(values, |field| field.attribute)?, at).await
    }

    async fn update_encoded(
        &mut self,
        object: &Object,
        values: AttributeHandleValueMap,
        at: Option<LogicalTime>,
    ) -> Result<()> {
        let Some(time) = at else { return self.rti.update_attribute_values(object.handle, values, Bytes::new()).await };
        self.rti.update_attribute_values_with_time(object.handle, values, Bytes::new(), time).await?;
        if let Some(latest) = self.objects.own.get_mut(&object.handle) {
            *latest = at.max(*latest);
        }
        Ok(())
    }

    pub async fn set_attribute_order(&mut self, object: &Object, attribute: &str, order: OrderType) -> Result<()> {
        let class = self.bind_members(ClassHandle::Object(object.class), Some(&[attribute])).await?;
        self.rti.change_attribute_order_type(object.handle, [class.field(attribute)?.attribute], order).await
    }

    pub async fn delete(&mut self, object: &Object) -> Result<()> {
        self.rti.delete_object_instance(object.handle, Bytes::new()).await?;
        self.forget(object).await
    }

    pub async fn delete_at(&mut self, object: &Object, time: impl Time) -> Result<()> {
        self.rti.delete_object_instance_with_time(object.handle, Bytes::new(), time).await?;
        self.forget(object).await
    }

    /// Frees the name too. That fails if the RTI chose it, or keeps it until a timed deletion has happened.
    async fn forget(&mut self, object: &Object) -> Result<()> {
        self.objects.remove(object.handle);
        match self.rti.release_object_instance_name(object.name()).await {
            Err(exception) if exception.kind != ExceptionKind::ObjectInstanceNameNotReserved => Err(exception),
            _ => Ok(()),
        }
    }

    /// Resigning would delete them at once, and a federate that lags behind would miss their last timed updates.
    pub async fn delete_own_objects(&mut self) -> Result<()> {
        let mut updated = std::mem::take(&mut self.objects.own);
        updated.retain(|_, latest| latest.is_some());
        if updated.is_empty() {
            return Ok(());
        }
        // It brings the exception of any pipelined call, which must not keep the objects from being deleted in order.
        let earlier = self.rti.get_federate_name(self.handle).await.map(drop);
        let promised_from = self.advance.filter(|(_, is_granted)| !is_granted).map_or(self.time, |(it, _)| it.limit());
        let earliest = self.rti.query_lookahead().await.ok().and_then(|ahead| earliest_stamp(promised_from, ahead));
        let Some(earliest) = earliest else { return earlier };
        for (handle, latest) in updated {
            // One that was given away is no longer this federate's to delete.
            let time = latest.map_or(earliest, |latest| latest.max(earliest));
            let _ = self.rti.delete_object_instance_with_time(handle, Bytes::new(), time).await;
        }
        earlier
    }
}
