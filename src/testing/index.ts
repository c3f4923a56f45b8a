export { type Mutation, type MutationOptions, mutations } from './mutations.js';
export { type SampleOptions, sample } from './sample.js';
