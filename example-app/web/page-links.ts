import type { ArgumentResolver } from 'fastify-web-mvc'
import type { OwnerPage } from '../clinic/model.js'

/** Links to other pages of the same search. A handler gets them by a parameter of this type. */
export class PageLinks {
  constructor(private readonly url: URL) {}

  around({ page, pages }: OwnerPage): { prev?: string; next?: string } {
    return {
      ...(page > 1 && { prev: this.#to(Math.min(page - 1, pages)) }),
      ...(page < pages && { next: this.#to(page + 1) })
    }
  }

  #to(page: number): string {
    const query = new URLSearchParams(this.url.search)
    query.set('page', String(page))
    return `${this.url.pathname}?${query}`
  }
}

export const pageLinksResolver: ArgumentResolver = {
  supportsParameter: (parameter) => parameter.type === PageLinks,
  resolveArgument: (parameter, context) => new PageLinks(context.url)
}
