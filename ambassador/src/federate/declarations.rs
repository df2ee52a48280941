//! Publishing, subscribing, and sending interactions.

use serde_json::Value;
use tutti_fom::{InteractionClass, TypedClass};
use tutti_proto::vocabulary::*;

use super::classes::{ClassHandle, Kind, Wanted};
use super::member::Member;
use super::{Result, Time};

impl Member {
    pub async fn publish<C: TypedClass>(&mut self) -> Result<()> {
        self.publish_as(Wanted::of::<C>(None)).await
    }

    pub async fn publish_class(&mut self, class: &str) -> Result<()> {
        self.publish_as(Wanted::named(class, None)).await
    }

    async fn publish_as(&mut self, wanted: Wanted<'_>) -> Result<()> {
        let class = self.bind(wanted).await?;
        match class.handle {
            ClassHandle::Object(handle) => {
                self.rti.publish_object_class_attributes(handle, class.attributes(wanted.members)?).await
            }
            ClassHandle::Interaction(handle) => self.rti.publish_interaction_class(handle).await,
        }
    }

    pub async fn subscribe<C: TypedClass>(&mut self) -> Result<()> {
        self.subscribe_as(Wanted::of::<C>(None)).await
    }

    pub async fn subscribe_class(&mut self, class: &str) -> Result<()> {
        self.subscribe_as(Wanted::named(class, None)).await
    }

    pub async fn subscribe_attributes(&mut self, class: &str, attributes: &[&str]) -> Result<()> {
        self.subscribe_as(Wanted { members: Some(attributes), ..Wanted::named(class, Some(Kind::Object)) }).await
    }

    async fn subscribe_as(&mut self, wanted: Wanted<'_>) -> Result<()> {
        let class = self.bind(wanted).await?;
        match class.handle {
            ClassHandle::Object(handle) => {
                self.rti.subscribe_object_class_attributes(handle, class.attributes(wanted.members)?).await
            }
            ClassHandle::Interaction(handle) => self.rti.subscribe_interaction_class(handle).await,
        }
    }

    pub async fn unsubscribe_class(&mut self, class: &str) -> Result<()> {
        match self.bind(Wanted { members: Some(&[]), ..Wanted::named(class, None) }).await?.handle {
            ClassHandle::Object(handle) => self.rti.unsubscribe_object_class(handle).await,
            ClassHandle::Interaction(handle) => self.rti.unsubscribe_interaction_class(handle).await,
        }
    }

    pub async fn request_update(&mut self, class: &str) -> Result<()> {
        let wanted = Wanted::named(class, Some(Kind::Object));
        let class = self.bind(wanted).await?;
        self.rti
            .request_class_attribute_value_update(
                class.handle.object(),
                class.attributes(wanted.members)?,
                Bytes::new(),
            )
            .await
    }

    pub async fn set_interaction_order(&mut self, class: &str, order: OrderType) -> Result<()> {
        let class = self.bind(Wanted { members: Some(&[]), ..Wanted::named(class, Some(Kind::Interaction)) }).await?;
        self.rti.change_interaction_order_type(class.handle.interaction(), order).await
    }

    pub async fn send<C: InteractionClass>(&mut self, interaction: &C) -> Result<()> {
        self.send_typed(interaction, None).await
    }

    pub async fn send_at<C: InteractionClass>(&mut self, interaction: &C, time: impl Time) -> Result<()> {
        self.send_typed(interaction, Some(time.into())).await
    }

    async fn send_typed<C: InteractionClass>(&mut self, interaction: &C, at: Option<LogicalTime>) -> Result<()> {
        let class = self.bind(Wanted::of::<C>(Some(Kind::Interaction))).await?;
        self.send_encoded(class.handle.interaction(), class.encode_typed(interaction, |field| field.parameter)?, at)
            .await
    }

    pub async fn send_values(&mut self, class: &str, values: &Value) -> Result<()> {
        self.send_dynamic(class, values, None).await
    }

    pub async fn send_values_at(&mut self, class: &str, values: &Value, time: impl Time) -> Result<()> {
        self.send_dynamic(class, values, Some(time.into())).await
    }

    async fn send_dynamic(&mut self, class: &str, values: &Value, at: Option<LogicalTime>) -> Result<()> {
        let class = self.bind(Wanted::named(class, Some(Kind::Interaction))).await?;
        self.send_encoded(class.handle.interaction(), class.encode_dynamic(values, |field| field.parameter)?, at).await
    }

    async fn send_encoded(
        &self,
        class: InteractionClassHandle,
        values: ParameterHandleValueMap,
        at: Option<LogicalTime>,
    ) -> Result<()> {
        match at {
            Some(time) => self.rti.send_interaction_with_time(class, values, Bytes::new(), time).await,
            None => self.rti.send_interaction(class, values, Bytes::new()).await,
        }
    }
}
