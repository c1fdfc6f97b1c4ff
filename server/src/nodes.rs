//! The points as nodes of the server's address space.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use opcua::nodes::{NodeType, VariableBuilder};
use opcua::server::SubscriptionCache;
use opcua::server::address_space::AddressSpace;
use opcua::server::diagnostics::NamespaceMetadata;
use opcua::server::node_manager::memory::{InMemoryNodeManagerBuilder, InMemoryNodeManagerImpl};
use opcua::server::node_manager::{NodeManagerBuilder, ParsedReadValueId, RequestContext, ServerContext, WriteNode};
use opcua::sync::RwLock;
use opcua::types::{
    AttributeId, DataValue, NodeId, NumericRange, ObjectId, QualifiedName, StatusCode, TimestampsToReturn, Variant,
};

use crate::points::{self, Point};
use crate::session::Session;

const NAMESPACE: &str = "urn:proveout";

/// `None` once the run is over. It is always locked before the address space.
#[derive(Clone)]
pub(crate) struct Shared(pub Arc<Mutex<Option<Session>>>);

impl Shared {
    pub fn lock(&self) -> MutexGuard<'_, Option<Session>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) struct Nodes {
    shared: Shared,
    namespace: u16,
    points: Vec<(NodeId, Point)>,
    /// Of each point, what clients have been shown.
    published: Mutex<Vec<Variant>>,
}

pub(crate) fn manager(shared: Shared) -> impl NodeManagerBuilder {
    InMemoryNodeManagerBuilder::new(move |context: ServerContext, space: &mut AddressSpace| {
        let namespace = context.type_tree.write().namespaces_mut().add_namespace(NAMESPACE);
        space.add_namespace(NAMESPACE, namespace);
        let (mut points, mut published) = (Vec::new(), Vec::new());
        if let Some(session) = shared.lock().as_mut() {
            for point in points::all(&session.machine) {
                published.push((point.read)(session));
                points.push((add(&point, &published[published.len() - 1], namespace, space), point));
            }
        }
        Nodes { shared: shared.clone(), namespace, points, published: Mutex::new(published) }
    })
}

fn add(point: &Point, value: &Variant, namespace: u16, space: &mut AddressSpace) -> NodeId {
    let mut parent: NodeId = ObjectId::ObjectsFolder.into();
    for (depth, name) in point.path.iter().enumerate() {
        let (id, browse_name) =
            (NodeId::new(namespace, point.path[..=depth].join(".")), QualifiedName::new(namespace, name));
        if depth + 1 == point.path.len() {
            let data_type = value.data_type().expect("a point has a value").node_id;
            let variable =
                VariableBuilder::new(&id, browse_name, name.as_str()).data_type(data_type).value(value.clone());
            if point.write.is_some() { variable.writable() } else { variable }.organized_by(&parent).insert(space);
        } else if !space.node_exists(&id) {
            space.add_folder(&id, browse_name, name.as_str(), &parent);
        }
        parent = id;
    }
    parent
}

impl Nodes {
    /// Shows clients what has changed, all at one instant.
    pub fn publish(&self, session: &mut Session, space: &RwLock<AddressSpace>, subscriptions: &SubscriptionCache) {
        let (mut published, mut changes) = (self.published.lock().unwrap_or_else(PoisonError::into_inner), Vec::new());
        let mut space = space.write();
        for ((id, point), shown) in self.points.iter().zip(published.iter_mut()) {
            let value = (point.read)(session);
            if value != *shown
                && let Some(NodeType::Variable(variable)) = space.find_mut(id)
            {
                shown.clone_from(&value);
                let value = DataValue::new_now(value);
                variable.set_data_value(value.clone());
                changes.push((value, id, AttributeId::Value));
            }
        }
        drop(space);
        subscriptions.notify_data_change(changes.into_iter());
    }

    fn write_one(&self, request: &WriteNode, session: &mut Session) -> Result<(), StatusCode> {
        let request = request.value();
        let (_, point) =
            self.points.iter().find(|(id, _)| *id == request.node_id).ok_or(StatusCode::BadNodeIdUnknown)?;
        let write = point.write.as_ref().filter(|_| request.attribute_id == AttributeId::Value);
        if request.index_range != NumericRange::None {
            return Err(StatusCode::BadIndexRangeInvalid);
        }
        write.ok_or(StatusCode::BadNotWritable)?(
            session,
            request.value.value.as_ref().ok_or(StatusCode::BadTypeMismatch)?,
        )
    }
}

#[async_trait::async_trait]
impl InMemoryNodeManagerImpl for Nodes {
    async fn init(&self, _: &mut AddressSpace, _: ServerContext) {}

    fn name(&self) -> &str {
        "twin"
    }

    fn namespaces(&self) -> Vec<NamespaceMetadata> {
        vec![NamespaceMetadata {
            namespace_uri: NAMESPACE.into(),
            namespace_index: self.namespace,
            ..Default::default()
        }]
    }

    async fn read_values(
        &self,
        context: &RequestContext,
        space: &RwLock<AddressSpace>,
        nodes: &[&ParsedReadValueId],
        max_age: f64,
        timestamps: TimestampsToReturn,
    ) -> Vec<DataValue> {
        self.shared.lock().iter_mut().for_each(|session| session.last_heard = Instant::now());
        let space = space.read();
        nodes.iter().map(|node| space.read(context, node, max_age, timestamps)).collect()
    }

    /// In their order, with no cycle between them.
    async fn write(
        &self,
        context: &RequestContext,
        space: &RwLock<AddressSpace>,
        requests: &mut [&mut WriteNode],
    ) -> Result<(), StatusCode> {
        let mut session = self.shared.lock();
        let session = session.as_mut().ok_or(StatusCode::BadServerHalted)?;
        session.last_heard = Instant::now();
        for request in requests {
            request.set_status(self.write_one(request, session).err().unwrap_or(StatusCode::Good));
        }
        self.publish(session, space, &context.subscriptions);
        Ok(())
    }
}
