// The mutations that join, part and delete.

import { graphql } from "../../api/graphql";

export const WorkMerge = graphql(`
  mutation WorkMerge($input: WorkMergeInput!) {
    workMerge(input: $input) { change { ...Made } effects { ...Effects } errors { ...Refusal } }
  }
`);
export const WorkSplit = graphql(`
  mutation WorkSplit($input: WorkSplitInput!) {
    workSplit(input: $input) { change { ...Made } effects { ...Effects } errors { ...Refusal } }
  }
`);
export const WorkMove = graphql(`
  mutation WorkMove($input: WorkMoveInput!) {
    workMove(input: $input) { change { ...Made } effects { ...Effects } errors { ...Refusal } }
  }
`);
export const WorkDelete = graphql(`
  mutation WorkDelete($input: WorkDeleteInput!) {
    workDelete(input: $input) { change { ...Made } effects { ...Effects } errors { ...Refusal } }
  }
`);
export const InstanceMerge = graphql(`
  mutation InstanceMerge($input: InstanceMergeInput!) {
    instanceMerge(input: $input) { change { ...Made } effects { ...Effects } errors { ...Refusal } }
  }
`);
export const InstanceSplit = graphql(`
  mutation InstanceSplit($input: InstanceSplitInput!) {
    instanceSplit(input: $input) { change { ...Made } effects { ...Effects } errors { ...Refusal } }
  }
`);
export const InstanceMove = graphql(`
  mutation InstanceMove($input: InstanceMoveInput!) {
    instanceMove(input: $input) { change { ...Made } effects { ...Effects } errors { ...Refusal } }
  }
`);
export const InstanceDelete = graphql(`
  mutation InstanceDelete($input: InstanceDeleteInput!) {
    instanceDelete(input: $input) { change { ...Made } effects { ...Effects } errors { ...Refusal } }
  }
`);
export const HubCreate = graphql(`
  mutation HubCreate($input: HubCreateInput!) {
    hubCreate(input: $input) { change { ...Made } effects { ...Effects } errors { ...Refusal } }
  }
`);
export const HubMerge = graphql(`
  mutation HubMerge($input: HubMergeInput!) {
    hubMerge(input: $input) { change { ...Made } effects { ...Effects } errors { ...Refusal } }
  }
`);
export const HubDelete = graphql(`
  mutation HubDelete($input: HubDeleteInput!) {
    hubDelete(input: $input) { change { ...Made } effects { ...Effects } errors { ...Refusal } }
  }
`);
export const AgentMerge = graphql(`
  mutation AgentMerge($input: AgentMergeInput!) {
    agentMerge(input: $input) { change { ...Made } effects { ...Effects } errors { ...Refusal } }
  }
`);
export const AgentSplit = graphql(`
  mutation AgentSplit($input: AgentSplitInput!) {
    agentSplit(input: $input) { change { ...Made } effects { ...Effects } errors { ...Refusal } }
  }
`);
export const AgentSplitByWorks = graphql(`
  mutation AgentSplitByWorks($input: AgentSplitByWorksInput!) {
    agentSplitByWorks(input: $input) { change { ...Made } effects { ...Effects } errors { ...Refusal } }
  }
`);
export const AgentDelete = graphql(`
  mutation AgentDelete($input: AgentDeleteInput!) {
    agentDelete(input: $input) { change { ...Made } effects { ...Effects } errors { ...Refusal } }
  }
`);
export const SubjectMerge = graphql(`
  mutation SubjectMerge($input: SubjectMergeInput!) {
    subjectMerge(input: $input) { change { ...Made } effects { ...Effects } errors { ...Refusal } }
  }
`);
export const SubjectSplit = graphql(`
  mutation SubjectSplit($input: SubjectSplitInput!) {
    subjectSplit(input: $input) { change { ...Made } effects { ...Effects } errors { ...Refusal } }
  }
`);
export const SubjectDelete = graphql(`
  mutation SubjectDelete($input: SubjectDeleteInput!) {
    subjectDelete(input: $input) { change { ...Made } effects { ...Effects } errors { ...Refusal } }
  }
`);
