export { fastifyWebMvc, fastifyWebMvc as default } from './plugin.js'
export type { MvcOptions } from './options.js'
export type { HandlerLimits, Limits } from './limits.js'

export {
  Controller,
  ControllerAdvice,
  DeleteMapping,
  ExceptionHandler,
  GetMapping,
  InitBinder,
  PatchMapping,
  PostMapping,
  PutMapping,
  RequestMapping,
  ResponseBody,
  ResponseStatus,
  RestController,
  RestControllerAdvice,
  Returns,
  RouteOptions,
  SessionAttributes,
  type Mapping,
  type MvcRouteOptions,
  type ReturnsOptions
} from './annotations/controllers.js'
export {
  Args,
  CookieValue,
  createNamedValueAnnotation,
  MatrixVariable,
  ModelAttribute,
  OfType,
  PathVariable,
  Principal,
  Req,
  RequestAttribute,
  RequestBody,
  RequestEntity,
  RequestHeader,
  RequestParam,
  RequestPart,
  Res,
  SessionAttribute,
  Value,
  type NamedValue
} from './annotations/arguments.js'
export { createAnnotation, type Annotation, type AnnotationKind } from './reflection/annotation.js'
export type { HandlerMethod, MethodParameter } from './annotations/handler-method.js'
export { route, type FunctionalRoute } from './mapping/functional-route.js'

export { t, type TypeDescriptor, type ValueType } from './types/value-type.js'
export { ConversionService } from './binding/conversion-service.js'
export type { Converter } from './conversion/converters.js'
export { InvalidValueError } from './conversion/thrown.js'
export { Field } from './types/field.js'
export { MultipartFile } from './types/multipart-file.js'
export { BindingResult } from './binding/binding-result.js'
export type { FieldError } from './conversion/field-errors.js'
export { WebDataBinder } from './binding/web-data-binder.js'

export { RequestContext } from './request/request-context.js'
export { Model, RedirectAttributes, SessionStatus } from './request/model.js'
export { HttpEntity } from './annotations/http-entity.js'
export type { MessageConverter } from './request/message-converter.js'
export type { ArgumentResolver } from './resolvers/argument-resolver.js'
export { namedValueResolver, type NamedValueSource } from './resolvers/named-value.js'

export { ResponseEntity } from './results/response-entity.js'
export { ServerSentEvent } from './results/event-stream.js'
export { ModelAndView, type View, type ViewResolver } from './results/model-and-view.js'
export type { ReturnValueHandler } from './results/return-value-handlers.js'
export type { HandlerInterceptor } from './dispatch/interceptors.js'

export { ResponseStatusError } from './errors.js'
export { BindError } from './binding/bind-error.js'
export { MissingValueError, TypeMismatchError } from './conversion/input-errors.js'
export { ProblemDetail, type ProblemMembers } from './results/problem-detail.js'

export type { SourceTypes } from './source-types/module-format.js'
export type {
  Day,
  Format,
  Int,
  Max,
  MaxItems,
  MaxLength,
  Min,
  MinItems,
  MinLength,
  Pattern
} from './types/constraint-types.js'
