// Written by `fastify-web-mvc types`. Do not edit it: run that command again.

import type { SourceTypes } from 'fastify-web-mvc'
import * as eventsControllerModule from './api/events.controller.js'
import * as apiOwnersControllerModule from './api/owners.controller.js'
import * as formsModule from './clinic/forms.js'
import * as modelModule from './clinic/model.js'
import * as photosModule from './clinic/photos.js'
import * as errorPageAdviceModule from './pages/error-page.advice.js'
import * as homeControllerModule from './pages/home.controller.js'
import * as ownerFormControllerModule from './pages/owner-form.controller.js'
import * as pagesOwnersControllerModule from './pages/owners.controller.js'
import * as photoControllerModule from './pages/photo.controller.js'
import * as userControllerModule from './user.controller.js'
import * as pageLinksModule from './web/page-links.js'
import * as fastifyWebMvcModule from 'fastify-web-mvc'

// prettier-ignore
const types: SourceTypes = {
  format: 1,
  controllers: {
    ErrorPageAdvice: {
      class: () => errorPageAdviceModule.ErrorPageAdvice,
      doc: {
        description: 'Answers an error with a page. The API is another registration, which this does not reach.',
      },
      methods: {
        show: {
          doc: {
            summary: 'The reply already has the error\'s status. A fault of our own is logged, and never shown.',
          },
          parameters: [
            { name: 'error', type: { opaque: 'Error', global: true } },
            { type: { opaque: 'RequestContext', class: () => fastifyWebMvcModule.RequestContext } },
          ],
          result: {
            body: { opaque: 'ModelAndView', class: () => fastifyWebMvcModule.ModelAndView },
          },
        },
      },
    },
    EventsController: {
      class: () => eventsControllerModule.EventsController,
      methods: {
        changes: {
          doc: {
            summary: 'Streams each change to an owner, as the event `created`, `updated` or `deleted`.',
          },
          parameters: [
            { name: 'signal', type: { opaque: 'AbortSignal', global: true } },
          ],
          result: {
            items: {
              properties: {
                ownerId: { type: 'integer' },
              },
            },
          },
        },
      },
    },
    HomeController: {
      class: () => homeControllerModule.HomeController,
      methods: {
        home: {
          doc: {
            summary: 'A forward stays on the server: the browser shows the search, and its address remains `/`.',
          },
          parameters: [],
          result: { body: 'string' },
        },
        stylesheet: { parameters: [], result: { body: 'string' } },
      },
    },
    OwnerApiController: {
      class: () => apiOwnersControllerModule.OwnerApiController,
      methods: {
        list: {
          doc: {
            summary: 'Lists one page of owners, as JSON or CSV.',
            description: 'X-Total-Count counts all the matches, and Link leads to the previous and the next page.',
          },
          parameters: [
            { name: 'search', type: { ref: 'OwnerSearch' } },
            { name: 'links', type: { ref: 'PageLinks' } },
          ],
          result: { body: { list: { ref: 'Owner' } } },
        },
        read: {
          doc: {
            summary: 'Reads an owner.',
            description: 'The answer is 304 if If-None-Match has the owner\'s ETag.',
          },
          parameters: [
            { name: 'owner', type: { ref: 'Owner' } },
          ],
          result: { body: { ref: 'Owner' } },
        },
        create: {
          doc: { summary: 'Adds an owner.' },
          parameters: [
            { name: 'form', type: { ref: 'OwnerForm' } },
          ],
          result: { body: { ref: 'Owner' } },
        },
        replace: {
          doc: {
            summary: 'Replaces an owner.',
            description: 'With If-Match, a client that has missed a change gets 412 and overwrites nothing.',
          },
          parameters: [
            { name: 'owner', type: { ref: 'Owner' } },
            { name: 'form', type: { ref: 'OwnerForm' } },
            {
              name: 'context',
              type: { opaque: 'RequestContext', class: () => fastifyWebMvcModule.RequestContext },
            },
          ],
          result: { body: { ref: 'Owner' } },
        },
        remove: {
          doc: { summary: 'Removes an owner, with their pets and photos.' },
          parameters: [
            { name: 'owner', type: { ref: 'Owner' } },
            {
              name: 'context',
              type: { opaque: 'RequestContext', class: () => fastifyWebMvcModule.RequestContext },
            },
          ],
          result: {},
        },
      },
    },
    OwnerController: {
      class: () => pagesOwnersControllerModule.OwnerController,
      methods: {
        search: {
          doc: {
            summary: 'A form object is in the model under its class\'s name, so the template has `ownerSearch`.',
          },
          parameters: [
            { name: 'search', type: { ref: 'OwnerSearch' } },
            { name: 'links', type: { ref: 'PageLinks' } },
            { name: 'model', type: { opaque: 'Model', class: () => fastifyWebMvcModule.Model } },
          ],
          result: { body: 'string' },
        },
        show: {
          parameters: [
            { name: 'owner', type: { ref: 'Owner' } },
          ],
          result: {
            body: { opaque: 'ModelAndView', class: () => fastifyWebMvcModule.ModelAndView },
          },
        },
      },
    },
    OwnerFormController: {
      class: () => ownerFormControllerModule.OwnerFormController,
      doc: {
        description: 'One form for a new owner and for a stored one. It needs no script: each button is told apart by\nthe parameter that it sends.',
      },
      methods: {
        prepare: {
          doc: {
            summary: 'Runs before each handler below. `revision` is that of the owner as the visitor first saw it.',
          },
          parameters: [
            { name: 'model', type: { opaque: 'Model', class: () => fastifyWebMvcModule.Model } },
            { name: 'owner', type: { ref: 'Owner' }, optional: true },
            { name: 'revision', type: 'string', optional: true },
          ],
          result: {},
        },
        open: {
          parameters: [
            { name: 'owner', type: { ref: 'Owner' }, optional: true },
          ],
          result: {
            body: { opaque: 'ModelAndView', class: () => fastifyWebMvcModule.ModelAndView },
          },
        },
        addPet: {
          doc: { summary: 'The BindingResult lets the method run while the form is unfinished.' },
          parameters: [
            { name: 'form', type: { ref: 'OwnerForm' } },
            {
              name: 'result',
              type: { opaque: 'BindingResult', class: () => fastifyWebMvcModule.BindingResult },
            },
          ],
          result: {
            body: { opaque: 'ModelAndView', class: () => fastifyWebMvcModule.ModelAndView },
          },
        },
        removePet: {
          parameters: [
            { name: 'form', type: { ref: 'OwnerForm' } },
            {
              name: 'result',
              type: { opaque: 'BindingResult', class: () => fastifyWebMvcModule.BindingResult },
            },
            { name: 'removePet', type: 'integer' },
          ],
          result: {
            body: { opaque: 'ModelAndView', class: () => fastifyWebMvcModule.ModelAndView },
          },
        },
        save: {
          parameters: [
            { name: 'form', type: { ref: 'OwnerForm' } },
            {
              name: 'result',
              type: { opaque: 'BindingResult', class: () => fastifyWebMvcModule.BindingResult },
            },
            {
              name: 'redirect',
              type: {
                opaque: 'RedirectAttributes',
                class: () => fastifyWebMvcModule.RedirectAttributes,
              },
            },
            { name: 'owner', type: { ref: 'Owner' }, optional: true },
            { name: 'revision', type: 'string', optional: true },
          ],
          result: {
            body: {
              union: [
                { values: ['redirect:/owners/{id}'] },
                { opaque: 'ModelAndView', class: () => fastifyWebMvcModule.ModelAndView },
              ],
            },
          },
        },
      },
    },
    PhotoController: {
      class: () => photoControllerModule.PhotoController,
      methods: {
        upload: {
          doc: {
            summary: 'A file over `limits.fileSize` is a 413 before this runs. The BindingResult lets it run, without a photo, where the converter has refused the file.',
          },
          parameters: [
            { name: 'owner', type: { ref: 'Owner' } },
            { name: 'petId', type: 'integer' },
            { type: { ref: 'PhotoForm' } },
            {
              name: 'result',
              type: { opaque: 'BindingResult', class: () => fastifyWebMvcModule.BindingResult },
            },
            {
              name: 'redirect',
              type: {
                opaque: 'RedirectAttributes',
                class: () => fastifyWebMvcModule.RedirectAttributes,
              },
            },
          ],
          result: { body: 'string' },
        },
        download: {
          doc: {
            summary: 'The media type is what the bytes showed, and the sandbox disarms whatever else they hold.',
          },
          parameters: [
            { name: 'owner', type: { ref: 'Owner' } },
            { name: 'petId', type: 'integer' },
          ],
          result: { body: { opaque: 'Buffer', global: true } },
        },
      },
    },
    UserController: {
      class: () => userControllerModule.UserController,
      doc: {
        description: 'The smallest controller: parameters by name, and all of them as a map.',
      },
      methods: {
        user: {
          doc: { summary: 'Echoes its parameters.' },
          parameters: [
            { name: 'id', type: 'string' },
            { name: 'userName', type: 'string' },
            { name: 'parameters', type: { map: 'string' } },
          ],
          result: { body: { record: 'string' } },
        },
      },
    },
  },
  types: {
    Owner: {
      class: () => modelModule.Owner,
      properties: {
        id: { type: 'integer' },
        name: { type: 'string' },
        email: { type: 'string' },
        city: { type: 'string' },
        reminders: { type: 'boolean' },
        pets: { type: { list: { ref: 'Pet' } } },
      },
    },
    OwnerForm: {
      class: () => formsModule.OwnerForm,
      properties: {
        name: { type: { is: 'string', maxLength: 80 } },
        email: { type: 'string' },
        city: { type: { is: 'string', maxLength: 80 }, default: true },
        reminders: { type: 'boolean', default: true },
        pets: { type: { list: { ref: 'PetForm' } }, default: true },
      },
    },
    OwnerSearch: {
      class: () => formsModule.OwnerSearch,
      properties: {
        q: {
          type: { is: 'string', maxLength: 80 },
          default: true,
          doc: { description: 'Part of an owner\'s name or city, or of a pet\'s name.' },
        },
        page: { type: { is: 'integer', min: 1, max: 1000000 }, default: true },
        size: { type: { is: 'integer', min: 1, max: 100 }, default: true },
      },
    },
    PageLinks: {
      doc: {
        description: 'Links to other pages of the same search. A handler gets them by a parameter of this type.',
      },
      class: () => pageLinksModule.PageLinks,
      properties: {},
      hidden: ['url'],
    },
    Pet: {
      properties: {
        id: { type: 'integer' },
        name: { type: 'string' },
        species: { type: { values: ['bird', 'cat', 'dog', 'rabbit', 'other'] } },
        birthDate: {
          type: { is: 'string', nullable: true },
          doc: { description: 'A day, such as 2020-05-17.' },
        },
        hasPhoto: { type: 'boolean' },
      },
    },
    PetForm: {
      class: () => formsModule.PetForm,
      properties: {
        id: {
          type: 'integer',
          optional: true,
          doc: {
            description: 'That of a pet which the owner already has. Without it, the pet is a new one.',
          },
        },
        name: { type: { is: 'string', maxLength: 40 } },
        species: { type: { values: ['bird', 'cat', 'dog', 'rabbit', 'other'] } },
        birthDate: { type: { is: 'day', nullable: true }, optional: true },
      },
    },
    Photo: {
      class: () => photosModule.Photo,
      properties: {
        mediaType: { type: 'string' },
        content: { type: { opaque: 'Buffer', global: true } },
      },
    },
    PhotoForm: {
      properties: {
        photo: { type: { ref: 'Photo' }, optional: true },
      },
    },
  },
  origin: {
    project: './tsconfig.json',
    locate: () => new Error(),
    load: (path: string): Promise<unknown> => import(/* @vite-ignore */ /* webpackIgnore: true */ path),
    modules: {
      './api/events.controller.js': () => eventsControllerModule,
      './api/owners.controller.js': () => apiOwnersControllerModule,
      './clinic/forms.js': () => formsModule,
      './clinic/model.js': () => modelModule,
      './clinic/photos.js': () => photosModule,
      './pages/error-page.advice.js': () => errorPageAdviceModule,
      './pages/home.controller.js': () => homeControllerModule,
      './pages/owner-form.controller.js': () => ownerFormControllerModule,
      './pages/owners.controller.js': () => pagesOwnersControllerModule,
      './pages/photo.controller.js': () => photoControllerModule,
      './user.controller.js': () => userControllerModule,
      './web/page-links.js': () => pageLinksModule,
      'fastify-web-mvc': () => fastifyWebMvcModule,
    },
    fingerprints: {
      './api/events.controller.ts': '2362532aca9a',
      './api/owners.controller.ts': '01c5d9af7938',
      './clinic/clinic.ts': '2b29ae024076',
      './clinic/database.ts': '3b9850f39aba',
      './clinic/forms.ts': '6332eade505a',
      './clinic/model.ts': '087a8cdc067d',
      './clinic/photos.ts': '82b8056ba53d',
      './pages/error-page.advice.ts': '5e7aad2bce48',
      './pages/home.controller.ts': '2a64d2739bc8',
      './pages/owner-form.controller.ts': '25bb9ce78a1e',
      './pages/owners.controller.ts': 'abb7425f918f',
      './pages/photo.controller.ts': '2d3e43ace947',
      './tsconfig.json': 'a1cc72e8e7e2',
      './user.controller.ts': 'abb661b56878',
      './web/page-links.ts': 'd70c8bdc36e5',
      './web/views.ts': '9e1597664bd2',
    },
  },
}

export default types
